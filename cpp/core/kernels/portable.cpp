#include "kernels/loops.hpp"

namespace edgealloc {

extern const Kernel kPortableKernel = make_kernel<Scalar<double>, Scalar<float>>("portable");

}  // namespace edgealloc
