aapdlp_component(blocks
  SOURCES block_factor.cpp block_diagonal.cpp block_choice.cpp flat_triangle.cpp
          interface_system.cpp joined_blocks.cpp panel_factor.cpp panel_solves.cpp
          room_for_blocks.cpp short_columns.cpp
  USES aapdlp_model aapdlp_petsc)
target_link_libraries(aapdlp_blocks PRIVATE Eigen3::Eigen)
