// What the parts of the extension module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "interruptible.hpp"
#include "model/problem.hpp"

namespace edgealloc::bindings {

namespace py = pybind11;

// An argument of this type is a copy if the given array is not contiguous and aligned.
template <class T>
using Array =
    py::array_t<T, int{py::array::c_style} | int{py::detail::npy_api::NPY_ARRAY_ALIGNED_}>;

// Delays, and the Python objects whose memory they view.
struct Source {
  std::unique_ptr<const Delays> delays;
  py::object owner;
};

inline void require(bool holds, const char* otherwise) {
  if (!holds) throw py::value_error(otherwise);
}

template <class T>
std::span<const T> view(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::span<T> writable(Array<T>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <class T, class Allocator>
Array<T> copied(const std::vector<T, Allocator>& values) {
  Array<T> array(std::ssize(values));
  std::ranges::copy(values, array.mutable_data());
  return array;
}

template <class T>
bool all_within(std::span<const T> values, Count least, Count end) {
  return std::ranges::all_of(values, [=](T value) { return value >= least && value < end; });
}

// A Problem with what it views. Python's other threads cannot reach the small copied arrays.
class Instance {
 public:
  Instance(const Source& source, Array<double> server_delay, const Array<Count>& capacity,
           const Array<Server>& sites, Count outliers)
      : server_delay_(std::move(server_delay)),
        capacity_(capacity.data(), capacity.data() + capacity.size()),
        sites_(sites.data(), sites.data() + sites.size()),
        problem{source.delays.get(), view(server_delay_), capacity_, sites_, outliers} {}
  Instance(const Instance&) = delete;

 private:
  Array<double> server_delay_;
  std::vector<Count> capacity_;
  std::vector<Server> sites_;

 public:
  const Problem problem;
};

inline void require_assignment(const Delays& delays, const Array<Server>& assignment) {
  require(assignment.size() == delays.terminals() &&
              all_within(view(assignment), kNoServer, delays.servers()),
          "the assignment does not fit the delays");
}

// A named tuple's type, so that Python takes no result apart by position.
class Record {
 public:
  void define(py::module_& module, const char* name, const char* fields) {
    type_ = py::module_::import("collections").attr("namedtuple")(name, fields).release();
    type_.attr("__module__") = module.attr("__name__");
    module.attr(name) = type_;
  }

  template <class... Values>
  py::object operator()(Values&&... values) const {
    return type_(std::forward<Values>(values)...);
  }

 private:
  py::handle type_;
};

void bind_sources(py::module_& module);
void bind_solvers(py::module_& module);
void bind_summaries(py::module_& module);
void bind_variants(py::module_& module);

}  // namespace edgealloc::bindings
