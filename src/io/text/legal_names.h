#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/text/name_table.h"
#include "model/lp.h"

namespace aapdlp::text {

enum class Axis { rows, columns };

/// The file that names are for. Those for MPS and LP suit other solvers' readers too.
enum class Naming { mps, lp, solution };

/// A model's row or column names as a file may hold them: all distinct, and unchanged wherever
/// they are legal. Stored solutions are matched through these, so the rules for them never change.
class LegalNames {
 public:
  LegalNames(const Lp& lp, Axis axis, Naming naming);

  [[nodiscard]] std::string_view operator[](Index i) const { return table_[place_[i]]; }
  /// The row or column that has this name in the file, or NameTable::absent.
  [[nodiscard]] Index find(std::string_view name) const;

  /// A further name, like `wish`, that nothing else has.
  [[nodiscard]] std::string fresh(std::string_view wish);

  /// Adds a notice if any name was changed.
  void report(std::vector<std::string>& notices) const;

 private:
  Axis axis_;
  Naming naming_;
  NameTable table_;
  std::vector<Index> place_;  // in table_, of each row or column
  std::vector<Index> owner_;  // the inverse
  Index changed_ = 0;
  std::string first_change_;
};

/// A model's name, or other text, fit for one line.
[[nodiscard]] std::string one_line(std::string_view text);

}  // namespace aapdlp::text
