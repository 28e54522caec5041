# Linked directly: libarchive would bring XML, ICU and crypto libraries into every rank's start-up.
find_package(ZLIB REQUIRED)
find_package(BZip2 REQUIRED)
find_package(LibLZMA REQUIRED)
pkg_check_modules(ZSTD REQUIRED libzstd)

aapdlp_component(text
  SOURCES codec.cpp decoding.cpp digit_led_words.cpp input.cpp legal_names.cpp lp_builder.cpp
          lp_reader.cpp lp_scanner.cpp lp_writer.cpp mps_builder.cpp mps_data.cpp mps_fields.cpp
          mps_reader.cpp mps_writer.cpp name_table.cpp nl_answer_writer.cpp nl_reader.cpp
          nl_scanner.cpp numbers.cpp output.cpp printable.cpp readers.cpp solution_builder.cpp
          solution_reader.cpp solution_writer.cpp source.cpp text_io.cpp unnamed_solution.cpp
  USES aapdlp_model aapdlp_output ${ZLIB_LIBRARIES} ${BZIP2_LIBRARIES} ${LIBLZMA_LIBRARIES}
       ${ZSTD_LINK_LIBRARIES})
target_include_directories(aapdlp_text SYSTEM PRIVATE ${ZLIB_INCLUDE_DIRS} ${BZIP2_INCLUDE_DIRS}
                                                      ${LIBLZMA_INCLUDE_DIRS} ${ZSTD_INCLUDE_DIRS})
