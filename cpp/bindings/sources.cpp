// Each kind of input, as Delays that view its memory.
#include <bit>
#include <optional>
#include <vector>

#include "bindings.hpp"
#include "delays/columns.hpp"
#include "delays/coordinates.hpp"
#include "delays/matrix.hpp"
#include "delays/sparse.hpp"

namespace edgealloc::bindings {
namespace {

Element element_of(const py::array& array) {
  const py::dtype type = array.dtype();
  const char foreign = std::endian::native == std::endian::little ? '>' : '<';
  return {type.kind(), static_cast<std::size_t>(type.itemsize()), type.byteorder() == foreign};
}

Grid grid_of(const py::array& array) {
  require(array.ndim() == 2, "expected two dimensions");
  return {static_cast<const std::byte*>(array.data()), array.strides(0), array.strides(1)};
}

Matrix matrix_of(const py::array& values, const std::optional<py::array>& forbidden = {}) {
  const Grid grid = grid_of(values);
  std::optional<Grid> mask;
  if (forbidden) {
    mask = grid_of(*forbidden);
    require(forbidden->itemsize() == 1 && forbidden->shape(0) == values.shape(0) &&
                forbidden->shape(1) == values.shape(1),
            "the mask does not fit the values");
  }
  return {values.shape(0), values.shape(1), element_of(values), grid, mask};
}

Source matrix(const py::array& values, const std::optional<py::array>& forbidden) {
  return {std::make_unique<Matrix>(matrix_of(values, forbidden)),
          py::make_tuple(values, forbidden)};
}

Source columns(const std::vector<py::array>& arrays) {
  std::vector<Matrix> each;
  for (const py::array& array : arrays) each.push_back(matrix_of(array));
  return {std::make_unique<Columns>(std::move(each)), py::cast(arrays)};
}

Source coordinates(const Array<double>& lat, const Array<double>& lon,
                   const Array<double>& server_lat, const Array<double>& server_lon,
                   double km_per_ms) {
  return {std::make_unique<Coordinates>(Places{view(lat), view(lon)},
                                        Places{view(server_lat), view(server_lon)}, km_per_ms),
          py::make_tuple(lat, lon)};
}

template <class Index>
Source sparse(Count servers, const Array<Index>& starts, const Array<Index>& columns,
              const py::array& values) {
  require(values.ndim() == 1 && values.size() == columns.size() &&
              (values.flags() & py::array::c_style),
          "the values do not fit the indices");
  const Element element = element_of(values);
  const auto* bytes = static_cast<const std::byte*>(values.data());
  auto delays = interruptibly(1, kForbidden, [&](Control& control) {
    return std::make_unique<Sparse<Index>>(servers, view(starts), view(columns), element, bytes,
                                           control);
  });
  return {std::move(delays), py::make_tuple(starts, columns, values)};
}

Array<double> read(const Source& source, const Array<Terminal>& rows) {
  const Delays& delays = *source.delays;
  require(all_within(view(rows), 0, delays.terminals()), "a row is out of range");
  Array<double> values({rows.size(), py::ssize_t{delays.servers()}});
  double* out = values.mutable_data();
  interruptibly(1, kForbidden,
                [&](Control& control) { delays.read_all(view(rows), out, control); });
  return values;
}

Array<double> assigned(const Source& source, const Array<Server>& assignment) {
  require_assignment(*source.delays, assignment);
  Array<double> values(assignment.size());
  double* out = values.mutable_data();
  interruptibly(1, kForbidden, [&](Control& control) {
    std::fill_n(out, assignment.size(), std::nan(""));
    source.delays->for_each_assigned(view(assignment), {0, 0, assignment.size()}, control,
                                     [out](std::span<const Terminal> rows, const double* delays) {
                                       for (const Terminal t : rows) out[t] = *delays++;
                                     });
  });
  return values;
}

}  // namespace

void bind_sources(py::module_& module) {
  py::class_<Source>(module, "Source").def("read", read).def("assigned", assigned);
  module.def("matrix", matrix);
  module.def("columns", columns);
  module.def("sparse", sparse<std::int32_t>).def("sparse", sparse<std::int64_t>);
  module.def("coordinates", coordinates);
}

}  // namespace edgealloc::bindings
