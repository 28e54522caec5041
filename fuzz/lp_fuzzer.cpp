#include "harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aapdlp;
  fuzz::with_input(data, size, [](text::Input& input) {
    fuzz::check_model(text::read_model(input, text::Syntax::lp, MpsFormat::detect));
  });
  return 0;
}
