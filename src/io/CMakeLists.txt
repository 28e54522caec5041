aapdlp_component(output SOURCES atomic_file.cpp)
add_subdirectory(text)
add_subdirectory(hdf5)
