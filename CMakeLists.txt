cmake_minimum_required(VERSION 3.22)
project(aapdlp VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Anderson-accelerated PDHG for large linear programs, across MPI ranks")

option(AAPDLP_BUILD_TESTS "Build the tests" OFF)
option(AAPDLP_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Components.cmake)

foreach(part parallel model io presolve kernels solver api cli)
  add_subdirectory(src/${part})
endforeach()

if(AAPDLP_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
