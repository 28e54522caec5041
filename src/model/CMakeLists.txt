aapdlp_component(model SOURCES dense_rows.cpp distribute.cpp sparse.cpp USES aapdlp_parallel)
add_subdirectory(generators)
