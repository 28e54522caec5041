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
      moves_(comm, to_other_ranks(comm, moves.send_counts())),
      leaving_(moves_.sent()),
      arriving_(moves_.received()) {
  const auto before_mine = [&](const std::vector<std::int64_t>& counts) {
    return std::accumulate(counts.begin(), counts.begin() + comm.rank(), std::int64_t{0});
  };
  const std::int64_t staying = moves.send_counts()[comm.rank()];
  const std::int64_t first_sent = before_mine(moves.send_counts());
  const std::int64_t first_received = before_mine(moves.receive_counts());
  leaving_items_.assign(items.begin(), items.begin() + first_sent);
  leaving_items_.insert(leaving_items_.end(), items.begin() + first_sent + staying, items.end());

  arrivals_slots_.resize(arriving_.size());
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

void Placement::from_problem(std::span<const double> whole, std::span<double> mine) const {
  for (std::size_t k = 0; k < leaving_.size(); ++k) leaving_[k] = whole[leaving_items_[k]];
  moves_.forward(leaving_.data(), arriving_.data());
  for (std::size_t k = 0; k < arriving_.size(); ++k) mine[arrivals_slots_[k]] = arriving_[k];
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (item_in_slot_[slot] != none) mine[slot] = whole[item_in_slot_[slot]];
  }
}

void Placement::to_problem(std::span<const double> mine, std::span<double> whole) const {
  for (std::size_t k = 0; k < arriving_.size(); ++k) arriving_[k] = mine[arrivals_slots_[k]];
  moves_.backward(arriving_.data(), leaving_.data());
  for (std::size_t k = 0; k < leaving_.size(); ++k) whole[leaving_items_[k]] = leaving_[k];
  for (std::size_t slot = 0; slot < slots(); ++slot) {
    if (item_in_slot_[slot] != none) whole[item_in_slot_[slot]] = mine[slot];
  }
}

std::vector<Index> Placement::global_slots(std::size_t local_items, Index first_slot) const {
  std::vector<Index> result(local_items, none);
  const std::vector<Index> answers = [&] {
    std::vector<Index> numbers = arrivals_slots_;
    for (Index& slot : numbers) slot += first_slot;
    return moves_.backward(numbers);
  }();
  for (std::size_t k = 0; k < answers.size(); ++k) result[leaving_items_[k]] = answers[k];
  for (Index slot = 0; slot < static_cast<Index>(slots()); ++slot) {
    if (item_in_slot_[slot] != none) result[item_in_slot_[slot]] = first_slot + slot;
  }
  return result;
}

}  // namespace aapdlp
