#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "blocks/incomplete_cholesky.h"
#include "parallel/index.h"

namespace aapdlp {

/// A sparse unit lower triangular matrix L in single precision, stored for fast solves.
///
/// Most columns of a factor have two or three entries, and a loop over each would spend its time on
/// mispredicted ends and on waiting for the last store. So they are one flat list of entries, in an
/// order in which neighbours touch different rows. The long columns, and those that they update,
/// come after all of these. They are stored by columns, and work on a compact copy of their rows.
class UnitTriangular {
 public:
  /// Row and column k of `lower` act on entry `position[k]` of a vector.
  void assign(const LowerTriangle& lower, std::span<const Index> position);

  void solve_both(double* vector);                 ///< v <- (L L')^-1 v
  void multiply_transposed(double* vector) const;  ///< v <- L'v

  [[nodiscard]] std::size_t size() const { return flat_.size() + top_.size(); }

 private:
  struct FlatEntry {
    std::uint32_t row, column;
    float value;
  };
  struct TopEntry {
    std::uint32_t row;
    float value;
  };

  void assign_flat(const LowerTriangle& lower, std::span<const int> columns,
                   std::span<const Index> position);
  void solve_top();

  std::vector<FlatEntry> flat_;
  std::vector<TopEntry> top_;
  std::vector<std::uint32_t> top_start_, top_position_;
  std::vector<double> top_vector_;
};

}  // namespace aapdlp
