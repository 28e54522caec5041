aapdlp_test(ordinary_test
            SOURCES chains.cpp degenerate.cpp expansion.cpp families.cpp grids.cpp networks.cpp
                    ordinary_test.cpp stores.cpp
            USES aapdlp_test_lps RANKS 1 2 3)
# Fused multiply-adds would give other models on other processors.
target_compile_options(ordinary_test PRIVATE -ffp-contract=off)
if(AAPDLP_BUILD_PROGRAM)
  aapdlp_script_tests(ordinary slow_cases)
endif()
