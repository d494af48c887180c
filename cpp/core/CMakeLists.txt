file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "kernels/[^/]*$")
add_library(edgealloc_core STATIC ${sources} kernels/dispatch.cpp kernels/portable.cpp)
target_include_directories(edgealloc_core PUBLIC .)

find_package(Threads REQUIRED)
target_link_libraries(edgealloc_core PUBLIC Threads::Threads)

# Ask the compiler for the target: CMAKE_SYSTEM_PROCESSOR names the host in some cross builds.
include(CheckCXXSourceCompiles)
function(check_target result condition)
  check_cxx_source_compiles("#if !(${condition})\n#error\n#endif\nint main() {}" ${result})
endfunction()
check_target(EDGEALLOC_X86 "defined(__x86_64__) || defined(_M_X64)")
check_target(EDGEALLOC_ARM "defined(__aarch64__) || defined(_M_ARM64)")

# Only these files may use instructions beyond the architecture's baseline.
if(EDGEALLOC_X86)
  target_sources(edgealloc_core PRIVATE kernels/avx2.cpp kernels/avx512.cpp)
  target_compile_definitions(edgealloc_core PRIVATE EDGEALLOC_X86)
  set_source_files_properties(kernels/avx2.cpp PROPERTIES
    COMPILE_OPTIONS "$<IF:$<BOOL:${MSVC}>,/arch:AVX2,-mavx2>")
  set_source_files_properties(kernels/avx512.cpp PROPERTIES
    COMPILE_OPTIONS "$<IF:$<BOOL:${MSVC}>,/arch:AVX512,-mavx512f>")
elseif(EDGEALLOC_ARM)
  target_sources(edgealloc_core PRIVATE kernels/neon.cpp)
  target_compile_definitions(edgealloc_core PRIVATE EDGEALLOC_ARM)
endif()
