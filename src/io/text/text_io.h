#pragma once

#include <string>
#include <vector>

#include "aapdlp/model.h"
#include "model/lp.h"
#include "model/solution.h"

// Models and solutions as text, held whole by the caller. Nothing here communicates. Input may be
// compressed, and "-" is standard input. Failures are Errors that give the file, line and cause.

namespace aapdlp {

/// Reads MPS or LP format, or AMPL's if the extension is .nl. What was relaxed, assumed or left out
/// is added to `notices`.
[[nodiscard]] Lp read_text_model(const std::string& path, MpsFormat format,
                                 std::vector<std::string>& notices);

/// Whether the extension, in any letter case, is one that `write_text_model` takes.
[[nodiscard]] bool is_text_model_path(const std::string& path);

/// Writes MPS or LP format, compressed or not, as the extension says; numbers read back exactly.
/// Names that had to change are reported in `notices`.
void write_text_model(const std::string& path, const Lp& lp, std::vector<std::string>& notices);

/// Reads a .sol file, ours or another solver's, and matches it to `lp`: by name, or by position if
/// it holds no names. The matrix of `lp` is not used.
[[nodiscard]] Solution read_text_solution(const std::string& path, const Lp& lp,
                                          std::vector<std::string>& notices);

void write_text_solution(const std::string& path, const Lp& lp, const Solution& solution);

}  // namespace aapdlp
