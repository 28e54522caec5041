if(NOT AAPDLP_BUILD_PROGRAM)
  return()
endif()

aapdlp_test(cli_parts_test SOURCES parts_test.cpp USES aapdlp_cli)

# Debian's own Python is the one that has python3-scipy and python3-h5py.
find_program(AAPDLP_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
aapdlp_add_test(layers COMMAND ${AAPDLP_TEST_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/test_layers.py)
foreach(suite solve errors stopping commands conflicts shared ampl ranks)
  aapdlp_add_test(cli_${suite}
                  COMMAND ${AAPDLP_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py -v)
  set_property(TEST cli_${suite} APPEND PROPERTY ENVIRONMENT
               AAPDLP=$<TARGET_FILE:aapdlp_program> AAPDLP_MPIEXEC=${MPIEXEC_EXECUTABLE})
endforeach()
set_tests_properties(cli_shared PROPERTIES SKIP_RETURN_CODE 77)

# Pyomo is in the environment that the Python package is built for.
if(AAPDLP_BUILD_PYTHON)
  aapdlp_add_test(cli_ampl_pyomo
                  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_ampl_pyomo.py -v)
  set_property(TEST cli_ampl_pyomo APPEND PROPERTY ENVIRONMENT AAPDLP=$<TARGET_FILE:aapdlp_program>)
endif()
