# The prover. Its search is KL1; reading, planning, the term index and printing are C++.

set(support "")
foreach(module ground/table.kl1 ground/why.kl1)
  file(READ ${module} text)
  string(APPEND support "${text}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${module})
endforeach()
file(CONFIGURE OUTPUT ground_support.cpp @ONLY CONTENT [[
namespace mgtp {
extern const char* const kGroundSupport = R"kl1(@support@)kl1";
}
]])

add_executable(mgtp ${CMAKE_CURRENT_BINARY_DIR}/ground_support.cpp)
kl1_sources(mgtp .)
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.kl1)
kl1_target_sources(mgtp ${modules})
target_include_directories(mgtp PRIVATE .)
target_link_libraries(mgtp PRIVATE kl1_compiler $<TARGET_NAME_IF_EXISTS:kl1_jit>)
target_precompile_headers(mgtp PRIVATE <fmt/format.h> <algorithm> <atomic> <chrono> <functional> <map> <optional> <set> <span> <vector>)
