if(AAPDLP_BUILD_PROGRAM)
  aapdlp_script_tests(cluster job_logic slurm hosts)
endif()
