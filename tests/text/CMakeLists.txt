aapdlp_test(text_test
  SOURCES input_test.cpp lp_test.cpp mps_test.cpp round_trip_test.cpp shared_files_test.cpp
          solution_test.cpp
  USES aapdlp_text)
