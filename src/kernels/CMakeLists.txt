aapdlp_component(kernels
  SOURCES assignment.cpp bounded_columns.cpp connectivity.cpp coupled_rows.cpp extraction.cpp
          map_factory.cpp matmult_map.cpp
          partition.cpp
          permutation.cpp rank_load.cpp scatter.cpp sell_rows.cpp sell_draft.cpp sell_matrix.cpp
          sell_order.cpp single_frame.cpp
          submatrix.cpp sweep_baseline.cpp transposition.cpp tuned_map.cpp
          variable_bound_search.cpp variable_bounds.cpp whole_columns.cpp
  USES aapdlp_blocks aapdlp_partition)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(aapdlp_kernels PRIVATE sweep_avx2.cpp)
  set_source_files_properties(sweep_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
endif()
