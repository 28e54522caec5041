aapdlp_component(partition SOURCES dealing.cpp graph.cpp subdomains.cpp petsc_subdomains.cpp
                         scotch_subdomains.cpp vertices.cpp
                 USES aapdlp_problem)

# Only the PT-Scotch that PETSc was built with is sure to use the same MPI.
if("ptscotch" IN_LIST PETSC_STATIC_LIBRARIES)
  find_path(PTSCOTCH_INCLUDE_DIR ptscotch.h HINTS ${PETSC_STATIC_INCLUDE_DIRS} PATH_SUFFIXES scotch)
  set(scotch_libraries)
  foreach(name ptscotch scotch ptscotcherr)
    find_library(${name}_LIBRARY ${name} HINTS ${PETSC_STATIC_LIBRARY_DIRS})
    list(APPEND scotch_libraries ${${name}_LIBRARY})
  endforeach()
  if(PTSCOTCH_INCLUDE_DIR AND NOT scotch_libraries MATCHES NOTFOUND)
    file(STRINGS ${PTSCOTCH_INCLUDE_DIR}/ptscotch.h scotch_contexts REGEX SCOTCH_contextBindDgraph)
  endif()
endif()
if(scotch_contexts)
  target_include_directories(aapdlp_partition SYSTEM PRIVATE ${PTSCOTCH_INCLUDE_DIR})
  target_link_libraries(aapdlp_partition PRIVATE ${scotch_libraries})
  target_compile_definitions(aapdlp_partition PRIVATE AAPDLP_HAVE_PTSCOTCH)
else()
  message(STATUS "PETSc has no PT-Scotch 7; graph partitions need its ParMETIS")
endif()
