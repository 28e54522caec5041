aapdlp_component(parallel
  SOURCES backoff.cpp comm.cpp dissemination.cpp exact_sum.cpp index.cpp memory.cpp narrowing.cpp
          ordered_reduction.cpp out_of_memory.cpp transfer.cpp)
aapdlp_component(petsc
  SOURCES exchange.cpp halo.cpp node.cpp petsc.cpp point.cpp profile.cpp
  USES aapdlp_parallel PkgConfig::PETSC)
# Loops marked `omp simd` may be reordered to vectorise; this brings in no threads.
target_compile_options(aapdlp_petsc PUBLIC -fopenmp-simd -fno-trapping-math)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_definitions(aapdlp_petsc PUBLIC AAPDLP_HAVE_AVX2)
endif()
