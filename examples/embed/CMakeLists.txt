# A project of its own:
#
#   cmake -B build -DCMAKE_PREFIX_PATH=where/kl1/is/installed && cmake --build build && ctest --test-dir build
#
# With -DKL1_GIT_URL=... it fetches and builds KL1 instead.
cmake_minimum_required(VERSION 3.25)
project(kl1_embedding_examples CXX)

if(KL1_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(kl1 GIT_REPOSITORY ${KL1_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(kl1)
else()
  find_package(kl1 REQUIRED)
endif()

# Modules that are compiled ahead of time need no LLVM.
kl1_add_library(primes primes.kl1)
add_executable(streams streams.cpp)
target_link_libraries(streams PRIVATE primes)

kl1_add_executable(process process.cpp process.kl1)
kl1_add_executable(object colour.cpp paint.kl1)

enable_testing()
function(expect program output)
  add_test(NAME ${program} COMMAND ${program})
  set_tests_properties(${program} PROPERTIES PASS_REGULAR_EXPRESSION "^${output}\n$" TIMEOUT 60)
endfunction()

expect(streams "2 3 5 7 11 13 17 19 23 29 ")
expect(process ".1.0,1.5,2.5,4.5.")
expect(object "colour.128,0,128.")

if(TARGET kl1::jit)
  add_executable(query query.cpp)
  target_link_libraries(query PRIVATE kl1::jit)
  expect(query "fib.30. = 832040")
endif()
