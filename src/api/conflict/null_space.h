#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/sparse.h"

namespace aapdlp {

/// The solutions of A v = 0, from sparse Gaussian elimination. Nothing here communicates.
class NullSpace {
 public:
  /// A sum under this share of the terms that it came from is taken for zero.
  static constexpr double cancellation = 1e-10;

  /// The rows of `equations` are those of A. It takes its work, counted in visits to an entry of
  /// an array, from `work_left`. Nothing if that runs out, or the factor takes too much memory.
  [[nodiscard]] static std::optional<NullSpace> of(const SparseRows& equations, Index unknowns,
                                                   std::int64_t& work_left);

  /// The unknowns that may be chosen at will, ascending: as many as the space has dimensions.
  [[nodiscard]] const std::vector<Index>& free_unknowns() const { return free_; }
  /// The solution that agrees with `values` on those.
  [[nodiscard]] std::vector<double> completed(std::vector<double> values) const;
  [[nodiscard]] std::int64_t work_to_complete() const {
    return formulas_.nonzeros() + formulas_.rows();
  }

 private:
  std::vector<Index> free_;
  std::vector<Index> pivots_;
  SparseRows formulas_;  // of each pivot, in later pivots and free unknowns
};

}  // namespace aapdlp
