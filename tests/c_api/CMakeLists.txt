aapdlp_test(c_api_test SOURCES c_api_test.cpp USES aapdlp::aapdlp GTest::gmock RANKS 1 2 3)

# A sanitised library needs the sanitiser in the program too.
separate_arguments(sanitizers NATIVE_COMMAND "${CMAKE_CXX_FLAGS}")
list(FILTER sanitizers INCLUDE REGEX "^-fsanitize")

# c_example_test(PROGRAM STANDARD RANKS EXPECTED-OUTPUT [ARGUMENT...])
function(c_example_test program standard ranks expected)
  target_compile_options(${program} PRIVATE -std=${standard} -Wall -Wextra -pedantic
                                            $<$<BOOL:${AAPDLP_WARNINGS_AS_ERRORS}>:-Werror>)
  target_link_options(${program} PRIVATE ${sanitizers})
  aapdlp_add_test(example_${program} RANKS ${ranks} COMMAND $<TARGET_FILE:${program}> ${ARGN})
  # CTest ignores the exit code when it matches output, so look for mpiexec's report of it.
  set_tests_properties(example_${program} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}"
                       FAIL_REGULAR_EXPRESSION "non-zero|exited on signal|exiting improperly")
endfunction()

c_example_test(from_c c99 1 "optimal: 31 at x = 3, y = 4, with prices 2 and 1")
c_example_test(c_on_ranks c99 2 "optimal: 4360" ${PROJECT_SOURCE_DIR}/examples/shipping.mps)
if(TARGET from_fortran)
  c_example_test(from_fortran f2008 1 "optimal: 31\\.0000 at x = 3\\.0000, y = 4\\.0000")
else()
  add_test(NAME example_from_fortran COMMAND ${CMAKE_COMMAND} -E echo "no Fortran compiler")
  set_tests_properties(example_from_fortran PROPERTIES SKIP_REGULAR_EXPRESSION "no Fortran")
endif()
