# What `make papers` runs besides KL1 programs.
add_custom_target(paper_models)
foreach(model memo_model paging_model placement_model)
  add_executable(${model} ${model}.cpp)
  target_link_libraries(${model} PRIVATE kl1_lib Threads::Threads)
  add_dependencies(paper_models ${model})
endforeach()
