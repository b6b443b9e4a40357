find_package(fmt REQUIRED)

add_library(kl1_compiler STATIC)
kl1_sources(kl1_compiler front passes lower cxx)
target_include_directories(kl1_compiler PUBLIC .)
target_link_libraries(kl1_compiler PUBLIC kl1 fmt::fmt)
target_precompile_headers(kl1_compiler PRIVATE <fmt/format.h> <algorithm> <deque> <functional> <map> <optional> <set> <span> <vector>)

add_executable(kl1c)
kl1_sources(kl1c driver)
target_link_libraries(kl1c PRIVATE kl1_compiler)
target_compile_definitions(kl1c PRIVATE KL1_VERSION="${PROJECT_VERSION}" KL1_CXX="${CMAKE_CXX_COMPILER}"
                                        KL1_SANITIZE="${KL1_SANITIZE}" KL1_JIT=$<BOOL:${KL1_JIT}>)

if(KL1_JIT)
  find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
  add_library(kl1_jit STATIC)
  kl1_sources(kl1_jit jit)
  target_include_directories(kl1_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
  target_link_libraries(kl1_jit PRIVATE kl1_compiler LLVM)
  # These files only call into LLVM, and its headers take long to optimise.
  target_compile_options(kl1_jit PRIVATE -O1)
  target_link_libraries(kl1c PRIVATE kl1_jit)
endif()
