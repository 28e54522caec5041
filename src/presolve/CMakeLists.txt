aapdlp_component(presolve
  SOURCES certificates.cpp doubleton.cpp dual_fixing.cpp fixed_column.cpp forcing_row.cpp
          parallel_columns.cpp parallel_groups.cpp parallel_rows.cpp presolve.cpp redundant_row.cpp
          schedule.cpp singleton_column.cpp singleton_row.cpp trail.cpp workspace.cpp
  USES aapdlp_model)
aapdlp_component(distributed_presolve
  SOURCES distributed/distributed_presolve.cpp distributed/doubleton_equations.cpp
          distributed/extraction.cpp distributed/fixed_columns.cpp distributed/forcing_rows.cpp
          distributed/merged_columns.cpp distributed/relieving_columns.cpp
          distributed/row_sweep.cpp distributed/slack_columns.cpp distributed/workspace.cpp
  USES aapdlp_presolve aapdlp_problem)
