#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.h"
#include "model/lp.h"

// AMPL's files: a linear model in STUB.nl, as text or binary, and the answer to it in STUB.sol.
// Nothing here communicates. Failures are Errors that give the file, the place and the cause.

namespace aapdlp {

/// What an .nl file says of itself.
struct NlHeader {
  std::vector<std::int64_t> options;      ///< the client's own, which it wants back
  std::optional<double> bound_tolerance;  ///< likewise
  std::int64_t columns = 0, rows = 0, objectives = 0;
  std::int64_t integer_columns = 0;
  std::int64_t nonzeros = 0, costs = 0;
  bool has_row_names = false, has_column_names = false;
};

struct NlModel {
  NlHeader header;
  Lp lp;  ///< the relaxation, with the first objective
  std::vector<std::string> notices;
};

/// Without names. Memory grows with the bytes read, and never with the counts that they claim.
[[nodiscard]] NlModel read_nl(std::unique_ptr<text::Source> source, std::string_view name);

/// With the names in STUB.row and STUB.col, if the header says that they were written.
[[nodiscard]] NlModel read_nl_file(const std::string& path);

struct NlAnswer {
  /// A figure for each column, under a name that the client knows.
  struct Suffix {
    std::string name;
    std::vector<double> values;
  };

  std::vector<std::string> message;  ///< lines, of which none is empty
  int code = 0;                      ///< AMPL's solve_result_num
  std::vector<double> x, y;          ///< each whole or empty
  std::vector<Suffix> suffixes;
};

/// As text, which clients read whichever kind of .nl file they wrote. It appears whole or not at
/// all.
void write_nl_answer(const std::string& path, const NlHeader& header, const NlAnswer& answer);

}  // namespace aapdlp
