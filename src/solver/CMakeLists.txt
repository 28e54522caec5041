aapdlp_component(solver
  SOURCES anderson_history.cpp certificate.cpp dense.cpp duality_gap.cpp evaluation.cpp filters.cpp rescaling.cpp
          halpern_anderson.cpp halpern_method.cpp judge.cpp kkt.cpp method.cpp monitor.cpp
          outliers.cpp paper_anderson.cpp paper_method.cpp ray_search.cpp restart_method.cpp
          scaling.cpp solver.cpp user_model.cpp working_set.cpp
  USES aapdlp_kernels aapdlp_presolve)
target_link_libraries(aapdlp_solver PRIVATE Eigen3::Eigen)
target_compile_options(aapdlp_solver PRIVATE -fopenmp-simd -fno-trapping-math)
