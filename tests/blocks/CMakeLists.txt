aapdlp_test(blocks_test SOURCES blocks_test.cpp USES aapdlp_blocks Eigen3::Eigen)
