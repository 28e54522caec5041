aapdlp_component(kernels
  SOURCES box.cpp extraction.cpp map_factory.cpp matmult_map.cpp placement.cpp problem.cpp
          slice_draft.cpp sliced_matrix.cpp slot_order.cpp submatrix.cpp sweep_baseline.cpp
          transposition.cpp tuned_map.cpp
  USES aapdlp_petsc)
# Loops marked `omp simd` may be reordered to vectorise; this brings in no threads.
target_compile_options(aapdlp_kernels PUBLIC -fopenmp-simd -fno-trapping-math)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(aapdlp_kernels PRIVATE sweep_avx2.cpp)
  set_source_files_properties(sweep_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
  target_compile_definitions(aapdlp_kernels PUBLIC AAPDLP_HAVE_AVX2)
endif()
