#pragma once

#include <memory>
#include <span>
#include <vector>

#include "parallel/ghosts.h"
#include "presolve/numerics.h"
#include "problem/matrix.h"

// What the distributed presolve keeps in order to undo its steps. All ranks have the same steps,
// each with the rank's own share. Every call that takes a Matrix or uses Links is collective.

namespace aapdlp::presolve::distributed {

/// Gives the parts of dense rows their rows' values, in a vector of rows and then parts.
template <class T>
void spread_to_parts(const Matrix& k, std::vector<T>& by_row) {
  k.for_each_dense_part(by_row.data(), [&](Index part, const T& value) { by_row[part] = value; });
}

/// The columns that one rank's share of a step touches, wherever they lie. Each has a *slot*.
/// Substitutions give a row new columns, so the original matrix's ghosts would not do.
class Links {
 public:
  /// `columns` are global and ascending.
  Links(const Comm& comm, const Split& split, std::span<const Index> columns)
      : ghosts_(comm, split, columns), size_(columns.size()) {}

  [[nodiscard]] std::size_t size() const { return size_; }

  /// A value for each slot, from a vector of the ranks' own columns.
  [[nodiscard]] std::vector<double> fetch(const std::vector<double>& own) const {
    std::vector<double> slots(size_);
    ghosts_.fetch(own.data(), slots.data());
    return slots;
  }
  /// Calls `visit(column, value)` on the owner of each slot's column.
  template <class T, class Visit>
  void give_back(const std::vector<T>& slots, Visit visit) const {
    ghosts_.give_back(slots.data(), visit);
  }
  void add_to(std::vector<double>& own, const std::vector<double>& slots) const {
    give_back(slots, [&](Index j, double value) { own[j] += value; });
  }
  /// Only for columns that have one slot on all ranks together.
  void assign_to(std::vector<double>& own, const std::vector<double>& slots) const {
    give_back(slots, [&](Index j, double value) { own[j] = value; });
  }

 private:
  Ghosts ghosts_;
  std::size_t size_;
};

/// An entry of the matrix as it stood at a step.
struct SavedEntry {
  Index row;
  Index column;  ///< a slot, once it is linked
  double value;
};

/// Whole rows as they stood at a step, numbered in the order in which they were saved.
struct SavedRows {
  std::vector<SavedEntry> entries;
  Index count = 0;

  /// From x by slot.
  [[nodiscard]] std::vector<double> activities(const std::vector<double>& x) const {
    std::vector<double> sums(count);
    for (const SavedEntry& entry : entries) sums[entry.row] += entry.value * x[entry.column];
    return sums;
  }
};

/// A point or a ray on its way back, in the original's numbering.
struct Undoing {
  const Matrix& k;
  bool is_ray;
  std::vector<double> x;
  std::vector<double> y;  ///< of the rows and then the parts; 0 for a row that is not back yet
  std::vector<double> z;  ///< the reduced costs of the columns that are back

  /// A ray reads costs and finite bounds as zero.
  [[nodiscard]] double datum(double value) const { return is_ray ? 0 : value; }
  [[nodiscard]] Interval datum(Interval bounds) const { return is_ray ? bounds.cone() : bounds; }
};

class Step {
 public:
  virtual ~Step() = default;
  /// Restores x, y and z for the model as it stood before the step.
  virtual void undo(Undoing& point) const = 0;
  /// The other way, for z alone.
  virtual void merge_reduced_costs(std::vector<double>& /*z*/) const {}
};

struct Trail {
  std::vector<std::unique_ptr<Step>> steps;
  std::vector<Index> kept_rows, kept_columns;
  std::vector<double> fixed_values;  ///< by column; 0 for those that were never fixed
  Index rows_and_parts = 0;
};

}  // namespace aapdlp::presolve::distributed
