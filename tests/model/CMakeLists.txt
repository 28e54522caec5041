aapdlp_test(model_test SOURCES model_test.cpp USES aapdlp_test_lps RANKS 1 2 3)
