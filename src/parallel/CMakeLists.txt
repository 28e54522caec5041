aapdlp_component(parallel SOURCES comm.cpp transfer.cpp)
