# Building KL1 with CMake.
#
#   kl1_add_executable(NAME SOURCE...)   a program; unless a C++ source has main(), it starts at main:main
#   kl1_add_library(NAME SOURCE...)      modules for the programs that link with NAME
#   kl1_target_sources(NAME SOURCE...)   adds to a target that exists
#
# A SOURCE is KL1, or anything that CMake itself compiles. The KL1 files of one call are compiled together.
# Set KL1_TRACED_CODE to keep the code that -t and --profile need.

function(kl1_target_sources target)
  set(modules ${ARGN})
  set(others ${ARGN})
  list(FILTER modules INCLUDE REGEX "\\.kl1$")
  list(FILTER others EXCLUDE REGEX "\\.kl1$")
  if(modules)
    set(paths)
    foreach(module IN LISTS modules)
      cmake_path(ABSOLUTE_PATH module NORMALIZE OUTPUT_VARIABLE path)
      list(APPEND paths "${path}")
    endforeach()
    list(GET modules 0 first)
    cmake_path(GET first STEM stem)
    set(unit "${CMAKE_CURRENT_BINARY_DIR}/${target}_${stem}.kl1.cpp")
    # As kl1c itself compiles it.
    set(flags -w -fpermissive -fno-math-errno -ffp-contract=off -fno-stack-protector -fno-tree-vectorize)
    set(tracing -n)
    if(KL1_TRACED_CODE)
      set(tracing)
    endif()
    add_custom_command(
      OUTPUT "${unit}"
      COMMAND kl1::kl1c -C ${tracing} -o "${unit}" ${modules}
      DEPENDS kl1::kl1c ${paths}
      WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
      COMMENT "Translating the KL1 of ${target}"
      VERBATIM)
    set_source_files_properties("${unit}" PROPERTIES COMPILE_OPTIONS "${flags}" SKIP_PRECOMPILE_HEADERS ON)
    list(APPEND others "${unit}")
  endif()
  target_sources(${target} PRIVATE ${others})
endfunction()

function(kl1_add_executable target)
  add_executable(${target})
  kl1_target_sources(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE kl1::kl1)
endfunction()

function(kl1_add_library target)
  add_library(${target} STATIC)
  kl1_target_sources(${target} ${ARGN})
  target_link_libraries(${target} PUBLIC kl1::kl1)
  string(MAKE_C_IDENTIFIER "kl1_unit_${target}" symbol)
  target_compile_definitions(${target} PRIVATE KL1_UNIT_SYMBOL=${symbol})
  target_link_options(${target} INTERFACE "LINKER:--undefined=${symbol}")
endfunction()
