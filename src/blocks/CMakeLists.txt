aapdlp_component(blocks
  SOURCES block_factor.cpp block_diagonal.cpp block_choice.cpp flat_triangle.cpp panel_factor.cpp
          panel_solves.cpp short_columns.cpp
  USES aapdlp_model aapdlp_petsc)
target_link_libraries(aapdlp_blocks PRIVATE Eigen3::Eigen)
