// Each kind of input, as Delays that view its memory.
#include <bit>
#include <optional>
#include <vector>

#include "bindings.hpp"
#include "delays/columns.hpp"
#include "delays/matrix.hpp"

namespace edgealloc::bindings {
namespace {

void require(bool holds, const char* otherwise) {
  if (!holds) throw py::value_error(otherwise);
}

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

}  // namespace

void bind_sources(py::module_& module) {
  py::class_<Source>(module, "Source");
  module.def("matrix", matrix);
  module.def("columns", columns);
}

}  // namespace edgealloc::bindings
