#include "blocks/joined_blocks.h"

#include <algorithm>
#include <array>
#include <limits>

#include "parallel/vector_loops.h"

namespace aapdlp {

JoinedBlocks::JoinedBlocks(const Comm& comm, const SharedRows& shared,
                           const std::function<SparseRows()>& columns,
                           std::span<const Index> row_lengths, RowRange inequalities,
                           const BlockTuning& tuning, SpareRoom spare)
    : comm_(comm), tuning_(tuning), spare_(spare), border_values_(shared.border.rows.size()) {
  if (shared.group_size > 1) interface_.emplace(comm, shared.group_size, shared.global_rows);
  within_memory(comm, spare, [&] {
    local_ = std::make_unique<BlockDiagonal>(columns(), row_lengths, inequalities, tuning,
                                             shared.border);
  });
}

void JoinedBlocks::zero_ghosts(std::span<double> vector) const {
  std::ranges::fill(vector.last(ghosts()), 0);
}

/// Calls `work(interface, values)` on the border's entries of the vector.
template <class Work>
void JoinedBlocks::on_border(std::span<double> vector, Work work) {
  if (!interface_) return;
  const std::vector<Index>& rows = local_->border().rows;
  std::ranges::transform(rows, border_values_.begin(), [&](Index row) { return vector[row]; });
  std::invoke(work, *interface_, std::span(border_values_));
  for (std::size_t k = 0; k < rows.size(); ++k) vector[rows[k]] = border_values_[k];
}

void JoinedBlocks::fetch_ghosts(std::span<double> vector) {
  zero_ghosts(vector);
  on_border(vector, &InterfaceSystem::add_up);
}

void JoinedBlocks::return_ghosts(std::span<double> vector) {
  on_border(vector, &InterfaceSystem::add_up);
  zero_ghosts(vector);
}

bool JoinedBlocks::factorise(std::span<const double> weights, std::span<double> diagonal,
                             std::span<double> units, FactorWork& work) {
  using Limits = std::numeric_limits<float>;
  for (const Index row : local_->border().rows)
    units[row] = static_cast<float>(std::clamp<double>(units[row], Limits::min(), Limits::max()));
  bool is_factorised = false;
  within_memory(comm_, spare_,
                [&] { is_factorised = local_->factorise(weights, diagonal, units, work); });
  return_ghosts(diagonal);
  if (comm_.any(!is_factorised)) return false;
  if (!interface_) return true;
  const std::vector<SymmetricEntry> entries = interface_->gather(local_->take_complement());
  within_memory(comm_, {}, [&, &interface = *interface_] {
    is_factorised = interface.factorise(entries, tuning_, work);
  });
  return !comm_.any(!is_factorised);
}

void JoinedBlocks::solve(std::span<double> vector) {
  zero_ghosts(vector);
  local_->solve_forward(vector.data());
  on_border(vector, &InterfaceSystem::solve);
  local_->solve_backward(vector.data());
}

double JoinedBlocks::square(std::span<double> vector) {
  double of_interface = 0;
  zero_ghosts(vector);
  on_border(vector, [&](InterfaceSystem& interface, std::span<double> values) {
    of_interface = interface.add_up_and_square(values);
  });
  local_->multiply_transposed(vector.data());
  for (const Index row : local_->border().rows) vector[row] = 0;
  const auto square_of = [v = vector.data()](std::size_t i) { return std::array{v[i] * v[i]}; };
  return of_interface + sums_over(0, vector.size(), square_of)[0];
}

}  // namespace aapdlp
