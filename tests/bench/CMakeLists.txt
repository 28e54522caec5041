# The scripts of bench/, without the peers, which only bench/run installs.

if(AAPDLP_BUILD_PROGRAM)
  find_program(AAPDLP_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
  aapdlp_add_test(bench_scripts
                  COMMAND ${AAPDLP_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_scripts.py -v)
  set_property(TEST bench_scripts APPEND PROPERTY ENVIRONMENT AAPDLP=$<TARGET_FILE:aapdlp_program>
               PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli:${PROJECT_SOURCE_DIR}/bench)
endif()

# PyPSA is in the environment that the Python package is built for.
if(AAPDLP_BUILD_PYTHON)
  aapdlp_add_test(bench_ladder
                  COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_ladder.py -v)
  set_property(TEST bench_ladder APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/bench)
  set_tests_properties(bench_ladder PROPERTIES SKIP_RETURN_CODE 77)
endif()
