// What the parts of the extension module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "interruptible.hpp"
#include "model/allocation.hpp"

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
           const Array<Server>& sites, Count outliers, std::optional<Array<Count>> demand)
      : server_delay_(std::move(server_delay)),
        demand_(std::move(demand)),
        capacity_(capacity.data(), capacity.data() + capacity.size()),
        sites_(sites.data(), sites.data() + sites.size()),
        problem(Problem{source.delays.get(), view(server_delay_), capacity_, sites_, outliers}
                    .with_demand(demand_ ? view(*demand_) : std::span<const Count>())) {}
  Instance(const Instance&) = delete;

 private:
  Array<double> server_delay_;
  std::optional<Array<Count>> demand_;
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

// From rows of (terminal, server, devices), or from None.
inline std::vector<Split> splits_in(const std::optional<Array<Count>>& table,
                                    const Delays& delays) {
  if (!table) return {};
  require(table->ndim() == 2 && table->shape(1) == 3, "the splits are malformed");
  std::vector<Split> splits;
  for (std::span<const Count> rest = view(*table); !rest.empty(); rest = rest.subspan(3)) {
    require(all_within(rest.first(1), 0, delays.terminals()) &&
                all_within(rest.subspan(1, 1), 0, delays.servers()) &&
                all_within(rest.subspan(2, 1), 0, kMaxDevices + 1),
            "a split is out of range");
    splits.push_back({static_cast<Terminal>(rest[0]), static_cast<Server>(rest[1]), rest[2]});
  }
  return splits;
}

template <class T>
Array<T> frozen(Array<T> array) {
  py::detail::array_proxy(array.ptr())->flags &= ~py::detail::npy_api::NPY_ARRAY_WRITEABLE_;
  return array;
}

inline py::object as_table(std::span<const Split> splits) {
  if (splits.empty()) return py::none();
  Array<Count> table({std::ssize(splits), py::ssize_t{3}});
  for (Count* cell = table.mutable_data(); const auto& [row, server, devices] : splits) {
    *cell++ = row, *cell++ = server, *cell++ = devices;
  }
  return frozen(std::move(table));
}

inline Array<bool> flags_of(const Masks& masks, Server servers) {
  Array<bool> rows({static_cast<py::ssize_t>(masks.size()), py::ssize_t{servers}});
  bool* flag = rows.mutable_data();
  for (std::size_t k = 0; k < masks.size(); ++k) {
    for (Server i = 0; i < servers; ++i) *flag++ = contains(masks[k], i);
  }
  return rows;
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
void bind_median(py::module_& module);
void bind_sifting(py::module_& module);
void bind_siting(py::module_& module);
void bind_summaries(py::module_& module);
void bind_survival(py::module_& module);
void bind_variants(py::module_& module);

}  // namespace edgealloc::bindings
