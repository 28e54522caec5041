# Also builds on its own, against an installed aapdlp: cmake -S examples -B build-examples
cmake_minimum_required(VERSION 3.22)
project(aapdlp_examples LANGUAGES C CXX)

if(NOT TARGET aapdlp::aapdlp)
  find_package(aapdlp REQUIRED)
endif()

foreach(example from_arrays from_file stop_and_resume sub_communicators)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE aapdlp::aapdlp)
endforeach()

add_executable(from_c from_c.c)
target_link_libraries(from_c PRIVATE aapdlp::c)

find_package(MPI REQUIRED COMPONENTS C)
add_executable(c_on_ranks c_on_ranks.c)
target_link_libraries(c_on_ranks PRIVATE aapdlp::c MPI::MPI_C)

include(CheckLanguage)
if(NOT CMAKE_CROSSCOMPILING)  # or it would find the host's compiler
  check_language(Fortran)
endif()
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  add_executable(from_fortran from_fortran.f90)
  target_link_libraries(from_fortran PRIVATE aapdlp::c)
  set_target_properties(from_fortran PROPERTIES EXPORT_COMPILE_COMMANDS OFF)  # clang's tools read those
endif()

# This one uses PETSc itself, which must be the PETSc that aapdlp was built with.
if(NOT TARGET PkgConfig::PETSC)
  find_package(PkgConfig QUIET)
  pkg_check_modules(PETSC IMPORTED_TARGET PETSc)
endif()
if(TARGET PkgConfig::PETSC)
  add_executable(from_petsc from_petsc.cpp)
  target_link_libraries(from_petsc PRIVATE aapdlp::aapdlp PkgConfig::PETSC)
endif()
