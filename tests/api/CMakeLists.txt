aapdlp_test(library_test SOURCES library_test.cpp update_test.cpp
            USES aapdlp::aapdlp PkgConfig::PETSC RANKS 1 2 3)

aapdlp_test(conflict_test SOURCES ../verdicts/conflict_test.cpp crossed_bounds_test.cpp
            USES aapdlp_test_families GTest::gmock RANKS 1 2 3)

add_executable(without_mpi_test without_mpi_test.cpp)
aapdlp_test_settings(without_mpi_test)
target_link_libraries(without_mpi_test PRIVATE aapdlp::aapdlp GTest::gtest_main)
# mpiexec fails a rank that exits without ending MPI.
aapdlp_add_test(without_mpi_test RANKS 2 COMMAND $<TARGET_FILE:without_mpi_test>)

# example_test(PROGRAM RANKS EXPECTED-OUTPUT [ARGUMENT...])
function(example_test program ranks expected)
  aapdlp_compile_settings(${program})
  aapdlp_add_test(example_${program} RANKS ${ranks} COMMAND $<TARGET_FILE:${program}> ${ARGN})
  # CTest ignores the exit code when it matches output, so look for mpiexec's report of it.
  set_tests_properties(example_${program} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}"
                       FAIL_REGULAR_EXPRESSION "non-zero|exited on signal|exiting improperly")
endfunction()

set(model ${PROJECT_SOURCE_DIR}/examples/shipping.mps)
example_test(from_arrays 1 "optimal: 31 at x = 3, y = 4")
example_test(from_file 2 "optimal: 4360" ${model})
example_test(from_petsc 3 "objective: 50\\.500")
example_test(stop_and_resume 1 "interrupted, then optimal: 4360" ${model} example-state.h5)
example_test(sub_communicators 3 "aa-halpern: 4360.*restart: 4360|restart: 4360.*aa-halpern: 4360"
             ${model})
