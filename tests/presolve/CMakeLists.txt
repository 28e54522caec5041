add_library(aapdlp_test_planted STATIC planted.cpp)
aapdlp_test_settings(aapdlp_test_planted)
target_link_libraries(aapdlp_test_planted PUBLIC aapdlp_presolve)

aapdlp_test(presolve_test SOURCES cases_test.cpp properties_test.cpp USES aapdlp_test_planted)
aapdlp_test(distributed_presolve_test SOURCES distributed_test.cpp
            USES aapdlp_test_planted aapdlp_distributed_presolve RANKS 1 2 3)
