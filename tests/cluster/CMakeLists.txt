aapdlp_test(waiting_test SOURCES backoff_test.cpp deadline_test.cpp USES aapdlp_api)
aapdlp_test(reduction_test SOURCES dissemination_test.cpp narrowing_test.cpp reduction_test.cpp
            USES aapdlp_petsc RANKS 1 2 3 6)
aapdlp_test(output_test SOURCES claim_test.cpp temporary_name_test.cpp USES aapdlp_output)
aapdlp_test(output_error_test SOURCES output_error_test.cpp USES aapdlp::aapdlp RANKS 1 2)

if(AAPDLP_BUILD_PROGRAM)
  aapdlp_script_tests(cluster checkpoints launch job_logic slurm hosts)
  aapdlp_script_tests(cluster messages)
endif()
