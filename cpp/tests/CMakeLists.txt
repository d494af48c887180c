find_path(DOCTEST_HEADER doctest.h PATH_SUFFIXES doctest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(core_tests ${sources})
target_include_directories(core_tests SYSTEM PRIVATE ${DOCTEST_HEADER})
target_link_libraries(core_tests PRIVATE edgealloc_core)

add_test(NAME core COMMAND core_tests --test-suite-exclude=threads)
add_test(NAME threads COMMAND core_tests --test-suite=threads)
