#include "kernels/placement.h"

#include <numeric>

namespace aapdlp {
namespace {

std::vector<std::int64_t> to_other_ranks(const Comm& comm, std::vector<std::int64_t> counts) {
  counts[comm.rank()] = 0;
  return counts;
}

}  // namespace

Placement::Placement(const Comm& comm, const std::vector<Index>& items, const Transfer& moves,
                     const SlotOrder& order)
    : item_in_slot_(order.row_in_slot.size(), none),
      moves_(comm, to_other_ranks(comm, moves.send_counts())) {
  const auto before_mine = [&](const std::vector<std::int64_t>& counts) {
    return std::accumulate(counts.begin(), counts.begin() + comm.rank(), std::int64_t{0});
  };
  const std::int64_t staying = moves.send_counts()[comm.rank()];
  const std::int64_t first_sent = before_mine(moves.send_counts());
  const std::int64_t first_received = before_mine(moves.receive_counts());
  leaving_items_.assign(items.begin(), items.begin() + first_sent);
  leaving_items_.insert(leaving_items_.end(), items.begin() + first_sent + staying, items.end());

  arrivals_slots_.resize(moves_.received());
  for (Index slot = 0; slot < static_cast<Index>(slots()); ++slot) {
    const Index row = order.row_in_slot[slot];
    if (row == SlotOrder::padding) continue;
    if (row >= first_received && row < first_received + staying) {
      item_in_slot_[slot] = items[first_sent + row - first_received];
    } else {
      arrivals_slots_[row < first_received ? row : row - staying] = slot;
    }
  }
}

template <class Real>
void Placement::from_problem(std::span<const Real> whole, std::span<Real> mine) const {
  std::vector<Real> leaving(leaving_items_.size());
  for (std::size_t k = 0; k < leaving.size(); ++k) leaving[k] = whole[leaving_items_[k]];
  const std::vector<Real> arriving = moves_.forward(leaving);
  for (std::size_t k = 0; k < arriving.size(); ++k) mine[arrivals_slots_[k]] = arriving[k];
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (item_in_slot_[slot] != none) mine[slot] = whole[item_in_slot_[slot]];
  }
}

template <class Real>
void Placement::to_problem(std::span<const Real> mine, std::span<Real> whole) const {
  std::vector<Real> returning(arrivals_slots_.size());
  for (std::size_t k = 0; k < returning.size(); ++k) returning[k] = mine[arrivals_slots_[k]];
  const std::vector<Real> back = moves_.backward(returning);
  for (std::size_t k = 0; k < back.size(); ++k) whole[leaving_items_[k]] = back[k];
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (item_in_slot_[slot] != none) whole[item_in_slot_[slot]] = mine[slot];
  }
}

template void Placement::from_problem(std::span<const double>, std::span<double>) const;
template void Placement::from_problem(std::span<const float>, std::span<float>) const;
template void Placement::to_problem(std::span<const double>, std::span<double>) const;
template void Placement::to_problem(std::span<const float>, std::span<float>) const;

}  // namespace aapdlp
