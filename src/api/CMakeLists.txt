file(GLOB sources CONFIGURE_DEPENDS *.cpp conflict/*.cpp)
aapdlp_component(api SOURCES ${sources} USES aapdlp_solver aapdlp_text aapdlp_hdf5)
set_source_files_properties(solve.cpp PROPERTIES
                            COMPILE_DEFINITIONS AAPDLP_VERSION="${PROJECT_VERSION}")
# A table of strings gains nothing from the optimiser, which takes long over it.
set_source_files_properties(option_table.cpp PROPERTIES COMPILE_OPTIONS -O0)
