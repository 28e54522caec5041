aapdlp_component(solver
  SOURCES anderson_history.cpp certificate.cpp dense.cpp duality_gap.cpp evaluation.cpp filters.cpp
          halpern_anderson.cpp halpern_method.cpp judge.cpp kkt.cpp margins.cpp method.cpp
          monitor.cpp outliers.cpp paper_anderson.cpp paper_method.cpp ray_search.cpp rescaling.cpp
          restart_method.cpp scaling.cpp solver.cpp user_model.cpp working_set.cpp
  USES aapdlp_kernels aapdlp_presolve)
target_link_libraries(aapdlp_solver PRIVATE Eigen3::Eigen)
