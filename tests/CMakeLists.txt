find_package(GTest REQUIRED)

add_library(aapdlp_test_main STATIC support/main.cpp)
aapdlp_compile_settings(aapdlp_test_main)
target_link_libraries(aapdlp_test_main PUBLIC aapdlp_model GTest::gtest)

# Open MPI's switches for more ranks than cores, for a run as root and for a quick start.
set(AAPDLP_TEST_ENVIRONMENT
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    AAPDLP_SOURCE_DIR=${PROJECT_SOURCE_DIR} AAPDLP_SHARED_DIR=${PROJECT_SOURCE_DIR}/../shared)
# Open MPI leaks by design, from plug-ins that are gone by the time a leak could be traced.
list(APPEND AAPDLP_TEST_ENVIRONMENT ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1)

# aapdlp_add_test(NAME [RANKS N] COMMAND ...): a test in that environment, under mpiexec if RANKS
# is given.
function(aapdlp_add_test name)
  cmake_parse_arguments(ARG "" "RANKS" "COMMAND" ${ARGN})
  if(ARG_RANKS)
    add_test(NAME ${name}
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ARG_RANKS} ${ARG_COMMAND})
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ARG_RANKS})
  else()
    add_test(NAME ${name} COMMAND ${ARG_COMMAND})
  endif()
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT "${AAPDLP_TEST_ENVIRONMENT}")
endfunction()

function(aapdlp_test_settings target)
  aapdlp_compile_settings(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${target} PRIVATE -O0)  # they take longer to optimise than to run
endfunction()

# aapdlp_test(NAME SOURCES ... USES ... [RANKS 1 2 3]): a GoogleTest program, run alone or under
# mpiexec on each rank count.
function(aapdlp_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES;RANKS" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  aapdlp_test_settings(${name})
  target_link_libraries(${name} PRIVATE aapdlp_test_main ${ARG_USES})
  if(NOT ARG_RANKS)
    aapdlp_add_test(${name} COMMAND $<TARGET_FILE:${name}>)
  endif()
  foreach(ranks IN LISTS ARG_RANKS)
    aapdlp_add_test(${name}_on_${ranks} RANKS ${ranks} COMMAND $<TARGET_FILE:${name}>)
  endforeach()
endfunction()

foreach(part model text hdf5 presolve blocks solver verdicts ordinary api c_api cli cluster release
        docs)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

add_subdirectory(bench)
