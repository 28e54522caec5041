add_library(aapdlp_test_lps STATIC ../support/lps.cpp)
aapdlp_compile_settings(aapdlp_test_lps)
target_include_directories(aapdlp_test_lps PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(aapdlp_test_lps PRIVATE -O0)
target_link_libraries(aapdlp_test_lps PUBLIC aapdlp_api)

aapdlp_test(solver_test SOURCES answers_test.cpp halpern_parts_test.cpp kernels_test.cpp paper_test.cpp
                    phase_test.cpp resume_test.cpp
            USES aapdlp_test_lps Eigen3::Eigen RANKS 1 2 3)
# With this, glibc fills new memory with huge numbers, so that an entry read unwritten shows.
set_property(TEST solver_test_on_1 solver_test_on_2 APPEND PROPERTY ENVIRONMENT MALLOC_PERTURB_=128)
aapdlp_test(scale_out_test
            SOURCES dense_rows_test.cpp distributed_presolve_test.cpp partition_test.cpp
            USES aapdlp_test_lps aapdlp_generators aapdlp_test_families RANKS 1 2 3)
aapdlp_test(block_test SOURCES block_step_test.cpp block_test.cpp joined_blocks_test.cpp
                    kept_duals_test.cpp polishing_test.cpp steering_test.cpp
            USES aapdlp_test_lps Eigen3::Eigen RANKS 1 2 3)
set_property(TEST block_test_on_1 block_test_on_2 APPEND PROPERTY ENVIRONMENT MALLOC_PERTURB_=128)
aapdlp_test(hourly_test SOURCES polls_test.cpp repair_test.cpp single_precision_test.cpp
                    variable_bounds_test.cpp
            USES aapdlp_test_lps RANKS 1 2 3)
set_property(TEST hourly_test_on_1 hourly_test_on_2 APPEND PROPERTY ENVIRONMENT MALLOC_PERTURB_=128)
aapdlp_test(loop_cost_test SOURCES loop_cost_test.cpp USES aapdlp_test_lps RANKS 1 2 3)
