# Libraries that know nothing of the runtime.
add_library(kl1_lib OBJECT)
kl1_sources(kl1_lib syntax coherence)
target_include_directories(kl1_lib PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
