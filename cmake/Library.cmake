# aapdlp::aapdlp, the one library that users see. The components are linked into it and hidden, so
# that its users need MPI and none of the other dependencies' headers.
add_library(aapdlp_library SHARED $<TARGET_OBJECTS:aapdlp_api>)
add_library(aapdlp::aapdlp ALIAS aapdlp_library)
# Callers allocate Result, which grows from release to release. So each minor release has a soname
# of its own, and a binary goes on loading the library that it was linked with.
set_target_properties(aapdlp_library PROPERTIES
  OUTPUT_NAME aapdlp EXPORT_NAME aapdlp LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINK_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/exports.map)
target_compile_features(aapdlp_library PUBLIC cxx_std_17)
target_include_directories(aapdlp_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(aapdlp_library PUBLIC MPI::MPI_CXX PRIVATE aapdlp_api)
target_link_options(aapdlp_library PRIVATE
                    LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)

# aapdlp::c, the same file for callers of the C API, who need neither MPI's headers nor C++.
add_library(aapdlp_c INTERFACE)
add_library(aapdlp::c ALIAS aapdlp_c)
target_include_directories(aapdlp_c INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(aapdlp_c INTERFACE $<TARGET_LINKER_FILE:aapdlp_library>)
add_dependencies(aapdlp_c aapdlp_library)
