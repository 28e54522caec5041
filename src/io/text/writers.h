#pragma once

#include <string>
#include <vector>

#include "io/text/output.h"
#include "model/lp.h"
#include "model/solution.h"

// The writers behind text_io.h. None commits its Output.

namespace aapdlp::text {

/// Stands for the missing bound of a free row, since not every reader takes a word for infinity.
inline constexpr double written_infinity = 1e30;

void write_mps(Output& out, const Lp& lp, std::vector<std::string>& notices);
void write_lp(Output& out, const Lp& lp, std::vector<std::string>& notices);
void write_solution(Output& out, const Lp& lp, const Solution& solution);

}  // namespace aapdlp::text
