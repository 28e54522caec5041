#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "aapdlp/solve.h"

namespace aapdlp {

/// The phase of a check from a history of version 1, which does not tell its preconditioner either.
inline constexpr std::int64_t unknown_phase = -1;

/// What a report needs of a run's checks. It stays small however long the run.
class Trace {
 public:
  static constexpr std::size_t capacity = 1000;

  /// Two checks in a row that differ in their phase or their preconditioner.
  struct Change {
    Progress before, after;
  };

  void add(const Progress& progress) {
    if (seen() > 0 && changes_.size() < capacity) {
      const Progress& last = points().back();
      if (last.phase != unknown_phase &&
          (last.phase != progress.phase || last.blocks != progress.blocks))
        changes_.push_back({last, progress});
    }
    all_.add(progress);
    if (!std::isnan(progress.worst_row)) tested_.add(progress);
  }

  /// An evenly thinned sample of the checks, with the first and the last.
  [[nodiscard]] const std::vector<Progress>& points() const { return all_.points; }
  /// Likewise, of those that measured the worst row and column.
  [[nodiscard]] const std::vector<Progress>& tested() const { return tested_.points; }
  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }
  /// How many checks were added.
  [[nodiscard]] std::size_t seen() const { return all_.seen; }

 private:
  struct Sample {
    std::vector<Progress> points;
    std::size_t seen = 0;
    std::size_t stride = 1;

    void add(const Progress& progress) {
      if (seen > 0 && (seen - 1) % stride != 0) points.pop_back();  // kept only as the latest
      if (points.size() == capacity) halve();
      points.push_back(progress);
      ++seen;
    }

    void halve() {
      for (std::size_t i = 0; i < capacity / 2; ++i) points[i] = points[2 * i];
      points.resize(capacity / 2);
      stride *= 2;
    }
  };

  Sample all_, tested_;
  std::vector<Change> changes_;
};

struct LabelledTrace {
  std::string label;
  Trace trace;  ///< not empty
};

}  // namespace aapdlp
