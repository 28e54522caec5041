if(NOT AAPDLP_BUILD_PROGRAM)
  return()
endif()

aapdlp_script_tests(docs pages)
if(AAPDLP_INSTALL)
  aapdlp_script_tests(docs version)
  set_property(TEST docs_version APPEND PROPERTY ENVIRONMENT AAPDLP_BUILD_DIR=${PROJECT_BINARY_DIR}
               AAPDLP_CMAKE=${CMAKE_COMMAND})
endif()

if(NOT AAPDLP_BUILD_PYTHON)
  return()
endif()

set(python_path ${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/cluster)
foreach(suite tutorial tutorial_slurm)
  aapdlp_add_test(docs_${suite}
                  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py -v)
  # PyPSA is installed without bytecode, and each process would compile it anew.
  set_property(TEST docs_${suite} APPEND PROPERTY ENVIRONMENT PYTHONDONTWRITEBYTECODE=
               PYTHONPATH=${python_path} OPENBLAS_NUM_THREADS=1 AAPDLP=$<TARGET_FILE:aapdlp_program>)
  set_tests_properties(docs_${suite} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
