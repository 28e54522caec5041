// LP format, kept to what every common reader takes. That has neither ranged rows nor a constant.

#include <cmath>

#include "io/text/directives.h"
#include "io/text/legal_names.h"
#include "io/text/writers.h"

namespace aapdlp::text {
namespace {

class LpWriter {
 public:
  LpWriter(Output& out, const Lp& lp)
      : out_(out),
        lp_(lp),
        rows_(lp, Axis::rows, Naming::lp),
        columns_(lp, Axis::columns, Naming::lp) {
    // A model without columns needs it too, since a sum must have a term.
    if (lp.constant != 0 || lp.local_columns() == 0) constant_ = columns_.fresh("constant");
  }

  void write(std::vector<std::string>& notices) {
    if (!lp_.name.empty()) out_ << "\\Problem name: " << one_line(lp_.name) << "\n";
    write_objective();
    line("Subject To");
    for (Index i = 0; i < lp_.local_rows(); ++i) write_row(i);
    line("Bounds");
    for (Index j = 0; j < lp_.local_columns(); ++j) {
      write_bounds(columns_[j], lp_.lower[j], lp_.upper[j]);
    }
    if (!constant_.empty()) write_bounds(constant_, 1, 1);
    line("End");
    rows_.report(notices);
    columns_.report(notices);
  }

 private:
  void line(std::string_view text) {
    out_ << text;
    out_.end_line();
  }

  void term(double value, std::string_view name) {
    constexpr std::size_t width = 80;
    if (out_.line_length() + name.size() > width) {
      out_.end_line();
      out_ << "  ";
    }
    out_ << (value < 0 ? " - " : " + ");
    if (std::abs(value) != 1) out_ << std::abs(value) << " ";
    out_ << name;
  }

  /// Readers number columns as they meet them, so all are listed here, with zero costs too.
  void write_objective() {
    if (!constant_.empty()) line(constant_directive);
    line(lp_.maximise ? "Maximize" : "Minimize");
    out_ << " " << rows_.fresh("obj") << ":";
    for (Index j = 0; j < lp_.local_columns(); ++j) term(lp_.cost[j], columns_[j]);
    if (!constant_.empty()) term(lp_.constant, constant_);
    out_.end_line();
  }

  void write_row(Index row) {
    const double lower = lp_.row_lower[row];
    const double upper = lp_.row_upper[row];
    if (lower == upper) {
      write_side(row, rows_[row], " = ", lower);
    } else if (lower == -infinity) {
      write_side(row, rows_[row], " <= ", upper == infinity ? written_infinity : upper);
    } else {
      write_side(row, rows_[row], " >= ", lower);
      if (upper == infinity) return;
      line(upper_side_directive);
      write_side(row, rows_.fresh(std::string(rows_[row]) + "_upper"), " <= ", upper);
    }
  }

  void write_side(Index row, std::string_view label, std::string_view relation, double value) {
    const SparseRows& matrix = lp_.matrix;
    out_ << " " << label << ":";
    for (std::int64_t k = matrix.start[row]; k < matrix.start[row + 1]; ++k) {
      term(matrix.value[k], columns_[matrix.index[k]]);
    }
    if (matrix.length(row) == 0) term(0, lp_.local_columns() > 0 ? columns_[0] : constant_);
    out_ << relation << value;
    out_.end_line();
  }

  void write_bounds(std::string_view name, double lower, double upper) {
    if (lower == 0 && upper == infinity) return;
    if (lower == upper) {
      out_ << " " << name << " = " << lower;
    } else if (upper != infinity) {
      out_ << " " << lower << " <= " << name << " <= " << upper;
    } else if (lower != -infinity) {
      out_ << " " << name << " >= " << lower;
    } else {
      out_ << " " << name << " free";
    }
    out_.end_line();
  }

  Output& out_;
  const Lp& lp_;
  LegalNames rows_, columns_;
  std::string constant_;  // the name of the column that carries it, if there is one
};

}  // namespace

void write_lp(Output& out, const Lp& lp, std::vector<std::string>& notices) {
  LpWriter(out, lp).write(notices);
}

}  // namespace aapdlp::text
