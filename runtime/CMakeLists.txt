add_library(kl1 STATIC $<TARGET_OBJECTS:kl1_lib>)
add_library(kl1::kl1 ALIAS kl1)
kl1_sources(kl1 .)
target_include_directories(kl1 PUBLIC include ../lib/memo/include)
target_compile_features(kl1 PUBLIC cxx_std_20)
target_link_libraries(kl1 PUBLIC Threads::Threads PRIVATE kl1_internal ${KL1_BOOST_CONTEXT})
target_link_options(kl1 INTERFACE -Wl,--as-needed)
# Vector loads of words that were just stored one by one stall the processor.
target_compile_options(kl1 PRIVATE -ffunction-sections -fdata-sections -fno-tree-vectorize)
target_precompile_headers(kl1 PRIVATE <algorithm> <atomic> <chrono> <functional> <map> <memory> <mutex> <optional> <span>
                                      <stdexcept> <string> <vector>)
# The linker must be able to leave out this main() for a host's own.
set_property(SOURCE launch/program/main.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
set_property(SOURCE embed/runtime.cpp PROPERTY COMPILE_DEFINITIONS KL1_VERSION="${PROJECT_VERSION}")

# The headers that only the project's own code may use.
add_library(kl1_internal INTERFACE)
target_include_directories(kl1_internal INTERFACE . ../lib)
target_link_libraries(kl1_internal INTERFACE tsl::robin_map Boost::headers)

# Only MPI's header is used here. The library is loaded when a program finds itself under mpirun.
set_property(SOURCE launch/mpi/mpi_link.cpp PROPERTY COMPILE_DEFINITIONS KL1_MPI=$<BOOL:${KL1_MPI}> OMPI_SKIP_MPICXX)
if(KL1_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_include_directories(kl1 SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
endif()

# The same goes for SQLite, which is loaded when a store first reads a table.
find_path(KL1_SQLITE_HEADERS sqlite3.h REQUIRED)
target_include_directories(kl1 SYSTEM PRIVATE ${KL1_SQLITE_HEADERS})

# kl1c looks for the public headers beside itself, in the build tree as when installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/kl1)
file(GLOB headers CONFIGURE_DEPENDS include/kl1/*.hpp ../lib/memo/include/kl1/*.hpp)
foreach(header IN LISTS headers)
  configure_file(${header} ${PROJECT_BINARY_DIR}/include/kl1/ COPYONLY)
endforeach()
