aapdlp_test(presolve_test SOURCES cases_test.cpp planted.cpp properties_test.cpp USES aapdlp_presolve)
