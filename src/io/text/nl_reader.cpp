// The format is that of David M. Gay, "Writing .nl Files". In a linear model every expression is a
// constant, and the coefficients are in the J and G segments.

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <utility>

#include "io/text/input_limits.h"
#include "io/text/nl_file.h"
#include "io/text/nl_scanner.h"
#include "io/text/numbers.h"
#include "io/text/printable.h"
#include "io/text/readers.h"

namespace aapdlp::text {
namespace {

constexpr std::int64_t any_count = std::numeric_limits<std::int64_t>::max();

class NlReader {
 public:
  NlReader(std::unique_ptr<Source> source, std::string_view name)
      : in_(std::move(source), name), name_(printable(name)) {}

  NlModel read() {
    read_header();
    while (!in_.at_end()) read_segment(in_.key());
    require_whole();
    assemble_objective();
    assemble_matrix();
    move_constants_to_bounds();
    std::vector<std::string> notices;
    if (header_.integer_columns > 0) {
      notices.push_back(
          fmt::format("{}: {} ({} in all)", name_, relaxed_notice, header_.integer_columns));
    }
    if (header_.objectives > 1) {
      notices.push_back(
          fmt::format("{}: the first of {} objectives is used, and the others are "
                      "left out",
                      name_, header_.objectives));
    }
    return {std::move(header_), std::move(lp_), std::move(notices)};
  }

 private:
  [[noreturn]] void refuse(std::string_view what) {
    in_.fail(fmt::format("{} are not supported: the model must be a linear program", what));
  }

  /// The counts on a line of the header. Writers leave out later ones, which are then 0.
  std::vector<std::int64_t> header_counts(std::size_t least, std::int64_t most = max_names) {
    constexpr std::size_t most_on_a_line = 16;
    std::vector<std::int64_t> counts;
    while (counts.size() < least || (counts.size() < most_on_a_line && in_.has_field())) {
      counts.push_back(in_.up_to(most, "a count"));
    }
    counts.resize(most_on_a_line);
    in_.end_line();
    return counts;
  }

  /// Its counts of nonlinear parts are passed over: JuMP counts every objective as nonlinear.
  void read_header() {
    const char kind = in_.key();
    if (kind != 'g' && kind != 'b') in_.fail("this is not an .nl file, which starts with g or b");
    header_.options.resize(in_.has_field() ? in_.up_to(9, "the number of options") : 0);
    for (std::int64_t& option : header_.options) option = in_.has_field() ? in_.integer() : 0;
    if (header_.options.size() > 1 && header_.options[1] == 3) header_.bound_tolerance = in_.real();
    while (in_.has_field()) in_.name();
    in_.end_line();

    const auto sizes = header_counts(3);
    header_.columns = sizes[0];
    header_.rows = sizes[1];
    header_.objectives = sizes[2];
    for (int line = 3; line <= 5; ++line) header_counts(2);  // nonlinear and network parts
    const std::int64_t arithmetic = header_counts(2)[2];
    for (const std::int64_t count : header_counts(2)) header_.integer_columns += count;
    const auto entries = header_counts(2, any_count);
    header_.nonzeros = entries[0];
    header_.costs = entries[1];
    const auto longest_names = header_counts(2);
    header_.has_row_names = longest_names[0] > 0;
    header_.has_column_names = longest_names[1] > 0;
    header_counts(5);  // defined variables

    if (kind == 'g') return;
    if (arithmetic > 2) in_.fail_file("its binary numbers are not IEEE's; write it as text");
    const std::endian stated = arithmetic == 1 ? std::endian::little : std::endian::big;
    in_.begin_binary(arithmetic == 0 ? std::endian::native : stated);
  }

  void read_segment(char key) {
    switch (key) {
      case 'C':
        return read_row_constant();
      case 'O':
        return read_objective();
      case 'J':
        return read_row();
      case 'G':
        return read_costs();
      case 'r':
        return read_bounds(header_.rows, lp_.row_lower, lp_.row_upper);
      case 'b':
        return read_bounds(header_.columns, lp_.lower, lp_.upper);
      case 'S':
        return read_suffix();
      case 'V':
        return skip_defined_variable();
      case 'x':
      case 'd':
        return skip_first_guess();
      case 'k':
      case 'K':
        return skip_column_counts();
      case 'F':
        refuse("imported functions");
      case 'L':
        refuse("logical constraints");
      default:
        in_.fail(fmt::format("{} starts no segment", excerpt({&key, 1})));
    }
  }

  Index row() { return static_cast<Index>(in_.up_to(header_.rows - 1, "a constraint's number")); }
  Index column() {
    return static_cast<Index>(in_.up_to(header_.columns - 1, "a variable's number"));
  }
  std::int64_t objective() { return in_.up_to(header_.objectives - 1, "an objective's number"); }

  /// The count that ends a segment's first line.
  std::int64_t length() {
    const std::int64_t count = in_.up_to(any_count, "a segment's length");
    in_.end_line();
    return count;
  }

  double coefficient() {
    const double value = in_.real();
    if (!std::isfinite(value)) in_.fail("a coefficient or a constant is infinite");
    in_.end_line();
    return value;
  }

  double constant_expression(std::string_view owner, std::int64_t number) {
    const char key = in_.key();
    if (key == 'n') return coefficient();
    if (key == 'o' || key == 'v' || key == 'f') {
      refuse(fmt::format("nonlinear expressions, as in {} {},", owner, number));
    }
    if (key != 's' && key != 'l') in_.fail(excerpt({&key, 1}) + " starts no expression");
    const std::int64_t value = in_.integer(key == 's' ? 2 : 4);
    in_.end_line();
    return static_cast<double>(value);
  }

  void read_row_constant() {
    const Index i = row();
    in_.end_line();
    row_constants_.emplace_back(i, constant_expression("constraint", i));
  }

  void read_objective() {
    const std::int64_t number = objective();
    const bool maximise = in_.up_to(1, "an objective's sense") == 1;
    in_.end_line();
    const double constant = constant_expression("objective", number);
    if (number > 0) return;
    if (std::exchange(has_objective_, true)) in_.fail("the objective is given twice");
    lp_.maximise = maximise;
    lp_.constant = constant;
  }

  void read_row() {
    listed_rows_.push_back(row());
    for (std::int64_t left = length(); left > 0; --left) {
      const Index j = column();
      listed_.add(j, coefficient());
    }
    listed_.end_row();
  }

  void read_costs() {
    const bool is_used = objective() == 0;
    for (std::int64_t left = length(); left > 0; --left, ++costs_read_) {
      const Index j = column();
      const double cost = coefficient();
      if (is_used) costs_.emplace_back(j, cost);
    }
  }

  void read_bounds(std::int64_t count, std::vector<double>& lower, std::vector<double>& upper) {
    if (!lower.empty()) in_.fail("these bounds are given twice");
    in_.end_line();
    for (; count > 0; --count) {
      const char kind = in_.key();
      if (kind == '5') refuse("complementarity constraints");
      if (kind < '0' || kind > '4') in_.fail(excerpt({&kind, 1}) + " is no kind of bound");
      // 0 is both, 1 an upper bound, 2 a lower one, 3 neither, and 4 one value for both.
      lower.push_back(kind == '1' || kind == '3' ? -infinity : as_bound(in_.real()));
      if (kind == '4') {
        upper.push_back(lower.back());
      } else {
        upper.push_back(kind == '2' || kind == '3' ? infinity : as_bound(in_.real()));
      }
      if (lower.back() == infinity || upper.back() == -infinity) in_.fail(unattainable);
      in_.end_line();
    }
  }

  /// Most are hints, but special ordered sets come as suffixes too, and change the model.
  void read_suffix() {
    const bool is_real = (in_.up_to(127, "a suffix's kind") & 4) != 0;
    std::int64_t left = in_.up_to(any_count, "a segment's length");
    const std::string_view name = in_.name();
    const bool marks_sets = name == "sos" || name == "sosno";
    in_.end_line();
    for (; left > 0; --left) {
      in_.integer();
      const bool is_set = is_real ? in_.real() != 0 : in_.integer() != 0;
      if (marks_sets && is_set) refuse("SOS constraints and nonconvex piecewise-linear terms");
      in_.end_line();
    }
  }

  /// Only a nonlinear expression can use one, and that is refused where it stands.
  void skip_defined_variable() {
    const std::int64_t number = in_.integer();
    const std::int64_t terms = in_.up_to(any_count, "a segment's length");
    in_.integer();
    in_.end_line();
    skip_pairs(terms);
    constant_expression("defined variable", number);
  }

  void skip_first_guess() { skip_pairs(length()); }

  void skip_pairs(std::int64_t count) {
    for (; count > 0; --count) {
      in_.integer();
      in_.real();
      in_.end_line();
    }
  }

  void skip_column_counts() {
    for (std::int64_t left = length(); left > 0; --left) {
      in_.integer();
      in_.end_line();
    }
  }

  /// The format has no closing mark, so only the header's counts show that a part is lost. From
  /// here on they are backed by bytes, and safe to allocate by.
  void require_whole() const {
    const auto require = [this](std::int64_t found, std::int64_t counted, const char* what) {
      if (found == counted) return;
      in_.fail_file(fmt::format("it has {} of the {} {} that its header counts, so it is {}", found,
                                counted, what, found < counted ? "truncated" : "corrupt"));
    };
    require(lp_.local_rows(), header_.rows, "constraints");
    require(std::ssize(lp_.lower), header_.columns, "variables");
    require(has_objective_ ? header_.objectives : 0, header_.objectives, "objectives");
    require(listed_.nonzeros(), header_.nonzeros, "nonzeros");
    require(costs_read_, header_.costs, "costs");
  }

  void assemble_objective() {
    lp_.cost.assign(header_.columns, 0);
    for (const auto& [j, cost] : costs_) {
      lp_.cost[j] += cost;
      if (!std::isfinite(lp_.cost[j])) fail_overflow(j);
    }
  }

  void assemble_matrix() {
    lp_.matrix = sorted_into_rows(header_.rows, [this](auto add) {
      for (Index at = 0; at < listed_.rows(); ++at) {
        for (std::int64_t k = listed_.start[at]; k < listed_.start[at + 1]; ++k) {
          add(listed_rows_[at], listed_.index[k], listed_.value[k]);
        }
      }
    });
    listed_ = {};
    canonicalise(lp_.matrix);
    for (std::size_t k = 0; k < lp_.matrix.value.size(); ++k) {
      if (!std::isfinite(lp_.matrix.value[k])) fail_overflow(lp_.matrix.index[k]);
    }
  }

  [[noreturn]] void fail_overflow(Index j) const {
    in_.fail_file(fmt::format("the entries of variable {} add up to an infinite coefficient", j));
  }

  void move_constants_to_bounds() {
    std::vector<bool> moved(header_.rows);
    for (const auto& [i, constant] : row_constants_) {
      if (moved[i]) in_.fail_file(fmt::format("constraint {} is given twice", i));
      moved[i] = true;
      lp_.row_lower[i] = as_bound(lp_.row_lower[i] - constant);
      lp_.row_upper[i] = as_bound(lp_.row_upper[i] - constant);
      if (lp_.row_lower[i] == infinity || lp_.row_upper[i] == -infinity) {
        in_.fail_file(fmt::format("with the constant of constraint {}, {}", i, unattainable));
      }
    }
  }

  static constexpr const char* unattainable =
      "a lower bound is +infinity or an upper bound is -infinity, which no point can meet (a bound "
      "of 1e20 or more is infinite)";

  NlScanner in_;
  std::string name_;
  NlHeader header_;
  Lp lp_;
  bool has_objective_ = false;
  std::int64_t costs_read_ = 0;  // of all objectives
  std::vector<std::pair<Index, double>> costs_, row_constants_;
  SparseRows listed_;  // the rows in the file's order
  std::vector<Index> listed_rows_;
};

}  // namespace
}  // namespace aapdlp::text

aapdlp::NlModel aapdlp::read_nl(std::unique_ptr<text::Source> source, std::string_view name) {
  return text::NlReader(std::move(source), name).read();
}
