# Libraries that know nothing of the runtime.
add_library(kl1_lib OBJECT)
kl1_sources(kl1_lib syntax coherence placement paging)
target_include_directories(kl1_lib PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} memo/include)
find_path(KL1_LEMON_HEADERS lemon/network_simplex.h REQUIRED)
target_include_directories(kl1_lib SYSTEM PRIVATE ${KL1_LEMON_HEADERS})
