aapdlp_component(cli
  SOURCES abandon.cpp ampl_command.cpp ampl_options.cpp check_command.cpp child_process.cpp
          command_line.cpp commands.cpp config.cpp console.cpp help.cpp launcher.cpp
          model_commands.cpp mpiexec.cpp own_ranks.cpp paths.cpp process.cpp quoted_words.cpp
          report_command.cpp solve_command.cpp
  USES aapdlp_report aapdlp_generators aapdlp_hdf5 ${CMAKE_DL_LIBS})
target_include_directories(aapdlp_cli SYSTEM PRIVATE ${CLI11_INCLUDE_DIR} ${TOML_INCLUDE_DIR})
set_source_files_properties(mpiexec.cpp PROPERTIES
                            COMPILE_DEFINITIONS AAPDLP_MPIEXEC="${MPIEXEC_EXECUTABLE}")
# Nothing here is in a hot loop, and the header libraries take long to optimise.
target_compile_options(aapdlp_cli PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(aapdlp_program allocation.cpp main.cpp)
set_target_properties(aapdlp_program PROPERTIES OUTPUT_NAME aapdlp
                                                RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Otherwise CMake pads the run path with an empty entry, which loads from the working directory.
set_target_properties(aapdlp_program aapdlp_library PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
add_executable(aapdlp_manual manual_main.cpp)
foreach(program aapdlp_program aapdlp_manual)
  aapdlp_compile_settings(${program})
  target_link_libraries(${program} PRIVATE aapdlp_cli)
endforeach()

add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/aapdlp.1
                   COMMAND aapdlp_manual ${PROJECT_BINARY_DIR}/aapdlp.1 DEPENDS aapdlp_manual)
add_custom_target(man_page ALL DEPENDS ${PROJECT_BINARY_DIR}/aapdlp.1)
add_custom_target(options_page COMMAND aapdlp_manual ${PROJECT_SOURCE_DIR}/docs/options.md)
