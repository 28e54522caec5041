#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "blocks/panel_factor.h"
#include "parallel/index.h"
#include "parallel/transfer.h"

namespace aapdlp {

/// The system on the rows that the ranks of a group share: the sum of their Schur complements. The
/// group's first rank factorises and solves it, and talks to each of the others.
///
/// A rank's `values` are one for each of its shared rows. Those that ranks hold for the same row
/// are added up, in rank order. Every call but the accessors is collective.
class InterfaceSystem {
 public:
  /// A group is `group_size` consecutive ranks. `rows` are the global numbers of this rank's shared
  /// rows.
  InterfaceSystem(const Comm& comm, int group_size, const std::vector<Index>& rows);

  /// Leaves each row's sum with all who hold it.
  void add_up(std::span<double> values);

  /// Brings the ranks' complements to their leaders.
  [[nodiscard]] std::vector<SymmetricEntry> gather(
      const std::vector<SymmetricEntry>& complement) const;
  /// Factorises what `gather` gave. It does not communicate. False if a pivot is not positive.
  [[nodiscard]] bool factorise(std::span<const SymmetricEntry> entries, const BlockTuning& tuning,
                               FactorWork& work);

  /// From the terms of the right-hand side to the solution.
  void solve(std::span<double> values);
  /// As `add_up`. The leader also returns the sums' squared length in the system's matrix, and the
  /// others 0.
  [[nodiscard]] double add_up_and_square(std::span<double> values);

  /// These two are 0 except on a leader.
  [[nodiscard]] std::int64_t rows() const { return rows_; }
  [[nodiscard]] std::int64_t fill() const { return static_cast<std::int64_t>(factor_.size()); }

 private:
  void collect(std::span<const double> values);
  void hand_back(std::span<double> values);

  Comm comm_;
  int leader_;
  Transfer to_leader_;
  int rows_ = 0;
  std::vector<int> place_;  // of each value received, in the order of elimination
  std::vector<double> received_, sums_;
  PanelFactor factor_;
};

}  // namespace aapdlp
