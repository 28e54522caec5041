aapdlp_test(text_test
  SOURCES input_test.cpp lp_test.cpp mps_test.cpp nl_test.cpp round_trip_test.cpp
          shared_files_test.cpp solution_test.cpp
  USES aapdlp_text)

# fuzz/run builds these with clang. This target gives the linters their compile commands.
set(fuzz_sources harness.cpp lp_fuzzer.cpp mps_fuzzer.cpp nl_fuzzer.cpp sol_fuzzer.cpp)
list(TRANSFORM fuzz_sources PREPEND ${PROJECT_SOURCE_DIR}/fuzz/)
add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
aapdlp_compile_settings(fuzz_sources)
target_link_libraries(fuzz_sources PRIVATE aapdlp_text)
set_target_properties(fuzz_sources PROPERTIES UNITY_BUILD OFF)  # each has the same entry point
