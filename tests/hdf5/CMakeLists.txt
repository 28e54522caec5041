aapdlp_test(hdf5_test SOURCES checkpoint_file_test.cpp generators_test.cpp model_file_test.cpp
            USES aapdlp_hdf5 aapdlp_generators RANKS 1 2 3)
target_compile_definitions(hdf5_test PRIVATE AAPDLP_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
