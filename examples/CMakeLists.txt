# Also builds on its own, against an installed aapdlp: cmake -S examples -B build-examples
cmake_minimum_required(VERSION 3.22)
project(aapdlp_examples LANGUAGES CXX)

if(NOT TARGET aapdlp::aapdlp)
  find_package(aapdlp REQUIRED)
endif()

foreach(example from_arrays from_file stop_and_resume sub_communicators)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE aapdlp::aapdlp)
endforeach()

# This one uses PETSc itself, which must be the PETSc that aapdlp was built with.
if(NOT TARGET PkgConfig::PETSC)
  find_package(PkgConfig QUIET)
  pkg_check_modules(PETSC IMPORTED_TARGET PETSc)
endif()
if(TARGET PkgConfig::PETSC)
  add_executable(from_petsc from_petsc.cpp)
  target_link_libraries(from_petsc PRIVATE aapdlp::aapdlp PkgConfig::PETSC)
endif()
