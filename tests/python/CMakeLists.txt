# python_test(NAME FILE...): those files under pytest, on the package in the build tree.
function(python_test name)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  aapdlp_add_test(python_${name} COMMAND ${Python_EXECUTABLE} -m pytest -q ${ARGN})
  # The hosts are installed without bytecode, and each process would compile what it imports anew.
  set_property(TEST python_${name} APPEND PROPERTY ENVIRONMENT PYTHONDONTWRITEBYTECODE=
               PYTHONPATH=${PROJECT_BINARY_DIR}/python OPENBLAS_NUM_THREADS=1)
endfunction()

get_directory_property(AAPDLP_TEST_ENVIRONMENT DIRECTORY ${PROJECT_SOURCE_DIR}/tests
                       DEFINITION AAPDLP_TEST_ENVIRONMENT)

python_test(solve test_model.py test_solve.py test_crossover.py test_package.py)
python_test(ranks test_comm.py test_launcher.py test_stopping.py)
python_test(processes test_processes.py)
python_test(jobs test_job.py)
python_test(release ../release/test_python.py)
foreach(host scipy cvxpy pyomo pulp linopy)
  python_test(${host} test_${host}.py)
endforeach()

aapdlp_add_test(python_wheel
                COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/tests/package/test_wheel.py)
set_tests_properties(python_wheel PROPERTIES SKIP_RETURN_CODE 77)

aapdlp_add_test(python_slurm COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/on_slurm.py)
set_property(TEST python_slurm APPEND PROPERTY ENVIRONMENT
             PYTHONPATH=${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/cluster)
set_tests_properties(python_slurm PROPERTIES SKIP_RETURN_CODE 77)
