include(CMakeFindDependencyMacro)
if(CMAKE_CXX_COMPILER_LOADED)
  find_dependency(MPI COMPONENTS CXX)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/aapdlpTargets.cmake")

# The same file for callers of the C API, who need neither MPI's headers nor C++.
if(NOT TARGET aapdlp::c)
  add_library(aapdlp::c INTERFACE IMPORTED)
  get_target_property(aapdlp_INCLUDE_DIRS aapdlp::aapdlp INTERFACE_INCLUDE_DIRECTORIES)
  target_include_directories(aapdlp::c INTERFACE ${aapdlp_INCLUDE_DIRS})
  target_link_libraries(aapdlp::c INTERFACE $<TARGET_LINKER_FILE:aapdlp::aapdlp>)
endif()
