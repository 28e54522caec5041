aapdlp_component(model SOURCES distribute.cpp sparse.cpp USES aapdlp_parallel)
add_subdirectory(generators)
