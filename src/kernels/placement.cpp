#include "kernels/placement.h"

#include <utility>

namespace aapdlp {

Placement::Placement(std::vector<Index> items, Transfer moves, const SlotOrder& order)
    : items_(std::move(items)),
      slot_of_arrival_(moves.received()),
      moves_(std::move(moves)),
      slot_count_(order.row_in_slot.size()) {
  for (std::size_t slot = 0; slot < slot_count_; ++slot) {
    const Index row = order.row_in_slot[slot];
    if (row != SlotOrder::padding) slot_of_arrival_[row] = static_cast<Index>(slot);
  }
  if (moves_.send_counts().size() == 1) return;
  outgoing_.resize(items_.size());
  incoming_.resize(slot_of_arrival_.size());
}

void Placement::from_problem(std::span<const double> whole, std::span<double> mine) const {
  if (moves_.send_counts().size() == 1) {
    for (std::size_t k = 0; k < items_.size(); ++k) mine[slot_of_arrival_[k]] = whole[items_[k]];
    return;
  }
  for (std::size_t k = 0; k < items_.size(); ++k) outgoing_[k] = whole[items_[k]];
  moves_.forward(outgoing_.data(), incoming_.data());
  for (std::size_t k = 0; k < incoming_.size(); ++k) mine[slot_of_arrival_[k]] = incoming_[k];
}

void Placement::to_problem(std::span<const double> mine, std::span<double> whole) const {
  if (moves_.send_counts().size() == 1) {
    for (std::size_t k = 0; k < items_.size(); ++k) whole[items_[k]] = mine[slot_of_arrival_[k]];
    return;
  }
  for (std::size_t k = 0; k < incoming_.size(); ++k) incoming_[k] = mine[slot_of_arrival_[k]];
  moves_.backward(incoming_.data(), outgoing_.data());
  for (std::size_t k = 0; k < items_.size(); ++k) whole[items_[k]] = outgoing_[k];
}

std::vector<Index> Placement::global_slots(std::size_t local_items, Index first_slot) const {
  std::vector<Index> answers = slot_of_arrival_;
  for (Index& slot : answers) slot += first_slot;
  answers = moves_.backward(answers);
  std::vector<Index> slots(local_items, -1);
  for (std::size_t k = 0; k < items_.size(); ++k) slots[items_[k]] = answers[k];
  return slots;
}

}  // namespace aapdlp
