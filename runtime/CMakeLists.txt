add_library(kl1 STATIC $<TARGET_OBJECTS:kl1_lib>)
kl1_sources(kl1 .)
target_include_directories(kl1 PUBLIC include . ../lib)
target_link_libraries(kl1 PUBLIC Threads::Threads tsl::robin_map Boost::headers)
target_compile_options(kl1 PRIVATE -ffunction-sections -fdata-sections)
target_precompile_headers(kl1 PRIVATE <algorithm> <atomic> <chrono> <functional> <map> <memory> <optional> <span>
                                      <stdexcept> <string> <vector>)

# Only MPI's header is used here. The library is loaded when a program finds itself under mpirun.
set_property(SOURCE cluster/mpi_link.cpp PROPERTY COMPILE_DEFINITIONS KL1_MPI=$<BOOL:${KL1_MPI}> OMPI_SKIP_MPICXX)
if(KL1_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_include_directories(kl1 SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
endif()

# kl1c looks for what generated code includes beside itself, in the build tree as when installed.
foreach(header abi.hpp generated.hpp)
  configure_file(include/kl1/${header} ${PROJECT_BINARY_DIR}/include/kl1/${header} COPYONLY)
endforeach()
