if(NOT AAPDLP_BUILD_PROGRAM)
  message(FATAL_ERROR "The Python package holds the program, so it needs AAPDLP_BUILD_PROGRAM.")
endif()

# Only scripts/wheel asks for the stable ABI. Without that component, nanobind ignores STABLE_ABI.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module
                                             ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# The build tree holds a whole package too, of links to the sources, so that the tests need no
# second build: PYTHONPATH=build/python.
set(package ${CMAKE_CURRENT_BINARY_DIR}/aapdlp)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/aapdlp
     aapdlp/*.py aapdlp/*.pyi aapdlp/py.typed)
file(GLOB old_links ${package}/*.py)
foreach(link IN LISTS old_links)
  if(NOT EXISTS ${link})
    file(REMOVE ${link})
  endif()
endforeach()
file(MAKE_DIRECTORY ${package}/bin)
foreach(source IN LISTS sources)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/aapdlp/${source} ${package}/${source} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_BINARY_DIR}/aapdlp ${package}/bin/aapdlp SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/jobs ${package}/jobs SYMBOLIC)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS STABLE_ABI bindings/arrays.cpp
                    bindings/held_signals.cpp bindings/module.cpp bindings/mpi_start.cpp
                    bindings/solving.cpp)
aapdlp_compile_settings(_core)
target_link_libraries(_core PRIVATE aapdlp_cli)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package}
                                       BUILD_WITH_INSTALL_RPATH ON)

add_custom_command(OUTPUT ${package}/_keywords.py DEPENDS _core write_keywords.py
                   COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/write_keywords.py
                           $<TARGET_FILE:_core> ${package}/_keywords.py)
add_custom_target(python_package ALL DEPENDS ${package}/_keywords.py aapdlp_program)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION aapdlp COMPONENT python)
  install(FILES ${package}/_keywords.py DESTINATION aapdlp COMPONENT python)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/jobs DESTINATION aapdlp USE_SOURCE_PERMISSIONS
          COMPONENT python)
  # Once where the package can find it, and once on the user's PATH.
  foreach(folder aapdlp/bin ${SKBUILD_SCRIPTS_DIR})
    install(TARGETS aapdlp_program RUNTIME DESTINATION ${folder} COMPONENT python)
  endforeach()
endif()
