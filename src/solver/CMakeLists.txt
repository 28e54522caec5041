aapdlp_component(solver
  SOURCES phase.cpp solver.cpp solver_checkpoint.cpp
          active_model/active_model.cpp active_model/metric_choice.cpp
          anderson/aa_step.cpp anderson/dense.cpp anderson/filters.cpp anderson/history.cpp
          anderson/split_anderson.cpp
          core/monitor.cpp core/serialise.cpp core/tuning.cpp
          methods/aa_pdhg.cpp methods/duality_gap.cpp
          methods/epoch_precision.cpp methods/halpern_check.cpp methods/method.cpp methods/primal_weight.cpp
          methods/reflected_halpern.cpp methods/restarted_pdhg.cpp
          metric/block_metric.cpp metric/diagonal_metric.cpp metric/diagonal_steps.cpp
          metric/displacement_estimate.cpp metric/first_estimate.cpp
          model/presolver.cpp model/user_model.cpp
          polishing/polishing.cpp polishing/ray_polishing.cpp polishing/repair.cpp polishing/subproblem.cpp
          scaling/scaling.cpp
          termination/candidates.cpp termination/certificate.cpp termination/kkt.cpp
          termination/optimality.cpp termination/outliers.cpp termination/ray_search.cpp
          termination/termination.cpp
          working_set/margins.cpp working_set/work_estimate.cpp working_set/working_set.cpp
  USES aapdlp_kernels aapdlp_distributed_presolve)
target_link_libraries(aapdlp_solver PRIVATE Eigen3::Eigen)
