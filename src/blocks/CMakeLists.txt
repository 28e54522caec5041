aapdlp_component(blocks
  SOURCES block_factor.cpp block_metric.cpp dissection.cpp incomplete_cholesky.cpp triangular.cpp
  USES aapdlp_model aapdlp_petsc)
target_link_libraries(aapdlp_blocks PRIVATE Eigen3::Eigen)
