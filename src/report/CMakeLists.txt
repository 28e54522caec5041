aapdlp_component(report
  SOURCES chart.cpp diagnosis_text.cpp
          history.cpp html.cpp log.cpp model_facts.cpp plots.cpp progress_log.cpp recorder.cpp
          report.cpp run_record.cpp summary.cpp text.cpp
  USES aapdlp_api aapdlp_output aapdlp_text)
target_include_directories(aapdlp_report SYSTEM PRIVATE ${JSON_INCLUDE_DIR})
# Nothing here is in a hot loop, and the header libraries take long to optimise.
target_compile_options(aapdlp_report PRIVATE $<$<CONFIG:Release>:-O1>)
