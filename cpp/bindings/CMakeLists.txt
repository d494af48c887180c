set(PYBIND11_FINDPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS interruptible.cpp module.cpp sources.cpp solvers.cpp
                    median.cpp sifting.cpp siting.cpp summaries.cpp survival.cpp variants.cpp)
target_link_libraries(_core PRIVATE edgealloc_core)
install(TARGETS _core DESTINATION edgealloc)
