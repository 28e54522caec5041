#include "harness.h"
#include "io/text/nl_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aapdlp;
  try {
    const NlModel model =
        read_nl(text::open_memory({reinterpret_cast<const char*>(data), size}), "input");
    fuzz::check_model(model.lp, false);
    fuzz::require(model.lp.local_rows() == model.header.rows &&
                      model.lp.local_columns() == model.header.columns,
                  "the sizes are the header's");
    for (const std::string& notice : model.notices) fuzz::require_printable(notice);
  } catch (const Error& error) {
    fuzz::require_printable(error.what());
  }
  return 0;
}
