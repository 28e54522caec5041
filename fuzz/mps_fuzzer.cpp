#include "harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aapdlp;
  for (const MpsFormat format :
       {MpsFormat::detect, size % 2 ? MpsFormat::fixed : MpsFormat::free}) {
    fuzz::with_input(data, size, [format](text::Input& input) {
      fuzz::check_model(text::read_model(input, text::Syntax::mps, format));
    });
  }
  return 0;
}
