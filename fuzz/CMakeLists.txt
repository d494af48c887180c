add_executable(fuzz_core core.cpp)
target_include_directories(fuzz_core PRIVATE ../cpp/tests)
target_link_libraries(fuzz_core PRIVATE edgealloc_core)
target_link_options(fuzz_core PRIVATE -fsanitize=fuzzer)
