# Finds the tests and registers them with CTest. README.md in this folder describes each kind.

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# What the tests with several nodes need, so that a ThreadSanitizer build can skip the rest.
add_custom_target(threaded_tests)
add_dependencies(threaded_tests kl1c)

# Unit tests: an executable for each folder of unit/, all sharing one precompiled header.
add_library(unit_main OBJECT unit/main.cpp)
target_link_libraries(unit_main PUBLIC kl1_compiler kl1 GTest::gmock rapidcheck)
target_include_directories(unit_main PUBLIC ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
if(NOT KL1_SANITIZE)
  # Quicker to compile than the release build's level, and quick enough to run.
  target_compile_options(unit_main PUBLIC -O1)
endif()
target_precompile_headers(unit_main PRIVATE <gmock/gmock.h> <gtest/gtest.h> <rapidcheck.h>)

file(GLOB areas CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
list(FILTER areas EXCLUDE REGEX "\\.[ch]pp$")
foreach(area IN LISTS areas)
  add_executable(${area}_tests)
  kl1_sources(${area}_tests unit/${area})
  target_link_libraries(${area}_tests PRIVATE unit_main)
  target_precompile_headers(${area}_tests REUSE_FROM unit_main)
  gtest_discover_tests(${area}_tests TEST_PREFIX unit/${area}/ DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 300 ENVIRONMENT KL1_VERIFY=1)
  if(area MATCHES "^(nodes|network|pool|embed|data)$")
    add_dependencies(threaded_tests ${area}_tests)
  endif()
endforeach()

kl1_target_sources(embed_tests unit/embed/guest.kl1)
target_link_libraries(embed_tests PRIVATE $<TARGET_NAME_IF_EXISTS:kl1_jit>)

# Fuzz targets need Clang's instrumentation: see `make fuzz`.
if(KL1_SANITIZE MATCHES "fuzzer-no-link")
  file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*_fuzzer.cpp)
  foreach(source IN LISTS fuzzers)
    cmake_path(GET source STEM fuzzer)
    add_executable(${fuzzer} ${source})
    target_link_libraries(${fuzzer} PRIVATE kl1_lib)
    target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

function(add_python_test name)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "KL1C=$<TARGET_FILE:kl1c>;KL1_VERIFY=1" TIMEOUT 900)
  if(NOT KL1_JIT)
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT KL1_WITHOUT_JIT=1)
  endif()
  # Open MPI is not instrumented.
  if(KL1_SANITIZE OR NOT KL1_MPI)
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT KL1_WITHOUT_MPI=1)
  endif()
endfunction()

# Program tests. Without the JIT, `kl1c run` would only repeat the C++ back end's slow compilation.
if(NOT KL1_JIT)
  set(skipped --skip jit --skip O0)
endif()
# A simulation has one thread.
if(KL1_SANITIZE MATCHES "thread")
  list(APPEND skipped --skip simulation)
endif()

file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} programs/*/*.kl1)
list(FILTER programs EXCLUDE REGEX "^programs/support/")
foreach(program IN LISTS programs)
  cmake_path(REMOVE_EXTENSION program LAST_ONLY OUTPUT_VARIABLE name)
  add_python_test(${name} run_program.py ${skipped} ${program})
endforeach()

# The benchmarks are sized for optimised code and a collector that runs when it must.
if(NOT KL1_SANITIZE)
  file(GLOB benchmarks CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} measure/bench/*.kl1)
  foreach(program IN LISTS benchmarks)
    cmake_path(REMOVE_EXTENSION program LAST_ONLY OUTPUT_VARIABLE name)
    add_python_test(${name} run_program.py ${skipped} --skip O0 --skip collect-always ${program})
  endforeach()
  # One run of each of the others is enough.
  file(GLOB benchmarks CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} measure/bench/everyday/*.kl1
       measure/bench/causes/*.kl1 measure/bench/applications/*/*.kl1)
  foreach(program IN LISTS benchmarks)
    cmake_path(REMOVE_EXTENSION program LAST_ONLY OUTPUT_VARIABLE name)
    add_python_test(${name} run_program.py --skip jit --skip O0 --skip collect-always ${program})
  endforeach()
  add_python_test(measure/bench/sweep -m unittest measure/bench/sweep/test_sweep.py)
  add_python_test(measure/bench/growth -m unittest measure/bench/growth/test_growth.py)
endif()

# Python tests: the system tests, and those of the harness itself.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} system/*/test_*.py harness/test_*.py)
if(KL1_SANITIZE)
  # The program tests cover what the examples in the docs use, and instrumented programs compile slowly.
  list(REMOVE_ITEM modules system/cli/test_reference.py system/cli/test_walkthroughs.py
       system/install/test_installed.py)
  # A sanitizer's own memory passes these limits.
  list(FILTER modules EXCLUDE REGEX "^system/limits/")
endif()
list(REMOVE_ITEM modules system/optimiser/test_agreement.py)
foreach(module IN LISTS modules)
  string(REGEX REPLACE "test_(.*)\\.py$" "\\1" name ${module})
  add_python_test(${name} -m unittest ${module})
endforeach()

# The random programs are dealt out among several tests, which can run at once.
set(parts 4)
foreach(part RANGE 1 ${parts})
  set(name system/optimiser/agreement_${part})
  add_python_test(${name} -m unittest system/optimiser/test_agreement.py)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT PART=${part}/${parts})
  set_tests_properties(${name} PROPERTIES COST 100)
endforeach()

# The longest start first, so that no core is idle at the end.
foreach(name programs/pool/counters system/mgtp/problems system/mgtp/random system/install/installed)
  if(TEST ${name})
    set_tests_properties(${name} PROPERTIES COST 100)
  endif()
endforeach()
