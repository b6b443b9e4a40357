add_library(kl1_compiler STATIC)
kl1_sources(kl1_compiler front check passes lower cxx dump)
target_include_directories(kl1_compiler PUBLIC .)
target_link_libraries(kl1_compiler PUBLIC kl1 kl1_internal fmt::fmt)
target_compile_definitions(kl1_compiler INTERFACE KL1_VERSION="${PROJECT_VERSION}" KL1_JIT=$<BOOL:${KL1_JIT}>)
target_precompile_headers(kl1_compiler PRIVATE <fmt/format.h> <algorithm> <deque> <functional> <map> <optional> <set> <span> <vector>)

add_executable(kl1c)
kl1_sources(kl1c driver)
target_link_libraries(kl1c PRIVATE kl1_compiler)
target_compile_definitions(kl1c PRIVATE KL1_CXX="${CMAKE_CXX_COMPILER}" KL1_SANITIZE="${KL1_SANITIZE}"
                                        KL1_BOOST_CONTEXT="${KL1_BOOST_CONTEXT}")
add_executable(kl1::kl1c ALIAS kl1c)

if(KL1_JIT)
  add_library(kl1_jit STATIC)
  add_library(kl1::jit ALIAS kl1_jit)
  kl1_sources(kl1_jit jit)
  target_include_directories(kl1_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
  # Loading the shared library would take longer than compiling and running a small program.
  llvm_map_components_to_libnames(llvm_libraries orcjit passes nativecodegen)
  if(TARGET LLVMPerfJITEvents)
    list(APPEND llvm_libraries LLVMPerfJITEvents)
  endif()
  target_link_libraries(kl1_jit PUBLIC kl1 PRIVATE kl1_compiler ${llvm_libraries})
  include(CheckLinkerFlag)
  check_linker_flag(CXX -fuse-ld=gold KL1_HAS_GOLD)
  target_link_options(kl1_jit INTERFACE -no-pie -Wl,--gc-sections $<$<BOOL:${KL1_HAS_GOLD}>:-fuse-ld=gold>)
  # These files only call into LLVM, and its headers take long to optimise.
  target_compile_options(kl1_jit PRIVATE -O1)
  find_library(KL1_EDIT edit REQUIRED)
  kl1_sources(kl1c repl)
  target_link_libraries(kl1c PRIVATE kl1_jit ${KL1_EDIT})
  # gdb learns of the code through these, which must survive stripping.
  target_link_options(kl1c PRIVATE "LINKER:--export-dynamic-symbol=__jit_debug_register_code"
                      "LINKER:--export-dynamic-symbol=__jit_debug_descriptor")
endif()
