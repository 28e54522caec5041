#include <cmath>

#include "harness.h"
#include "io/text/solution_layout.h"

namespace aapdlp::fuzz {
namespace {

/// The names of the seed files, and one that is both a row's and a column's.
Lp model() {
  text::Input input(text::open_memory("max bread + cake + rolls + spare + #both\nst\n"
                                      "flour: <= 1\noven: <= 1\norders: <= 1\ndough: <= 1\n"
                                      "#both: <= 1\nend"),
                    "model");
  return text::read_lp(input);
}

void check_solution(const Solution& solution, const Lp& lp) {
  for (const text::SolutionPart& part : text::solution_parts) {
    const Index count = part.axis == text::Axis::rows ? lp.local_rows() : lp.local_columns();
    require(std::ssize(solution.*part.values) == (solution.*part.present ? count : 0),
            "vectors have the model's sizes");
    for (const double value : solution.*part.values) {
      require(std::isfinite(value), "values are finite");
    }
  }
}

}  // namespace
}  // namespace aapdlp::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aapdlp;
  static const Lp lp = fuzz::model();
  fuzz::with_input(data, size, [](text::Input& input) {
    fuzz::check_solution(text::read_solution(input, lp), lp);
  });
  return 0;
}
