#include "blocks/interface_system.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>
#include <utility>

namespace aapdlp {
namespace {

Transfer all_to_one(const Comm& comm, int receiver, std::size_t count) {
  std::vector<std::int64_t> counts(comm.size());
  counts[receiver] = static_cast<std::int64_t>(count);
  return {comm, std::move(counts)};
}

/// A shared row, and the first and last rank that hold it.
struct HeldRow {
  Index row;
  unsigned first, last;

  /// Ranks come from recursive bisection. So this is a nested dissection: the rows between two
  /// halves come after those within each.
  [[nodiscard]] auto order() const {
    return std::tuple(std::bit_width(first ^ last), first, last, row);
  }
};

/// The place of each row that was received, in the order of elimination.
std::vector<int> elimination_places(const std::vector<Index>& rows, const Transfer& transfer) {
  std::vector<Index> distinct = rows;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  std::vector<HeldRow> held(distinct.size(), {-1, 0, 0});
  std::vector<int> places;
  for (unsigned rank = 0; rank < transfer.receive_counts().size(); ++rank) {
    for (std::int64_t left = transfer.receive_counts()[rank]; left > 0; --left) {
      const Index row = rows[places.size()];
      places.push_back(
          static_cast<int>(std::ranges::lower_bound(distinct, row) - distinct.begin()));
      HeldRow& holders = held[places.back()];
      holders = {row, holders.row < 0 ? rank : holders.first, rank};
    }
  }
  std::vector<int> order(held.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) { return held[k].order(); });
  std::vector<int> place_of(held.size());
  for (int k = 0; k < std::ssize(order); ++k) place_of[order[k]] = k;
  for (int& place : places) place = place_of[place];
  return places;
}

}  // namespace

InterfaceSystem::InterfaceSystem(const Comm& comm, int group_size, const std::vector<Index>& rows)
    : comm_(comm),
      leader_(comm.rank() / group_size * group_size),
      to_leader_(all_to_one(comm, leader_, rows.size())),
      place_(elimination_places(to_leader_.forward(rows), to_leader_)),
      received_(place_.size()) {
  for (const int place : place_) rows_ = std::max(rows_, place + 1);
  sums_.resize(PanelFactor::padded(rows_));
}

void InterfaceSystem::collect(std::span<const double> values) {
  to_leader_.forward(values.data(), received_.data());
  std::ranges::fill(sums_, 0);
  for (std::size_t k = 0; k < place_.size(); ++k) sums_[place_[k]] += received_[k];
}

void InterfaceSystem::hand_back(std::span<double> values) {
  for (std::size_t k = 0; k < place_.size(); ++k) received_[k] = sums_[place_[k]];
  to_leader_.backward(received_.data(), values.data());
}

void InterfaceSystem::add_up(std::span<double> values) {
  collect(values);
  hand_back(values);
}

std::vector<SymmetricEntry> InterfaceSystem::gather(
    const std::vector<SymmetricEntry>& complement) const {
  const Transfer transfer = all_to_one(comm_, leader_, complement.size());
  std::vector<SymmetricEntry> entries = transfer.forward(complement);
  auto entry = entries.begin();
  const int* places = place_.data();
  for (int rank = 0; rank < comm_.size(); ++rank) {
    for (std::int64_t left = transfer.receive_counts()[rank]; left > 0; --left, ++entry) {
      const auto [column, row] = std::minmax(places[entry->row], places[entry->column]);
      *entry = {row, column, entry->value};
    }
    places += to_leader_.receive_counts()[rank];
  }
  return entries;
}

bool InterfaceSystem::factorise(std::span<const SymmetricEntry> entries, const BlockTuning& tuning,
                                FactorWork& work) {
  std::vector<double> diagonal(rows_);
  LowerTriangle matrix;
  matrix.start.assign(rows_ + 1, 0);
  for (const auto& [row, column, value] : entries) {
    if (row == column) {
      diagonal[row] += value;
    } else {
      ++matrix.start[column + 1];
    }
  }
  // The factor may have twice the matrix's entries, and those of a short row besides.
  std::vector<std::int64_t> allowances(rows_);
  for (int k = 0; k < rows_; ++k) allowances[k] = 2 * (matrix.start[k + 1] + tuning.fill);
  std::partial_sum(matrix.start.begin(), matrix.start.end(), matrix.start.begin());
  matrix.index.resize(matrix.start.back());
  matrix.value.resize(matrix.start.back());
  std::vector<int> next = matrix.start;
  for (const auto& [row, column, value] : entries) {
    if (row == column) continue;
    matrix.index[next[column]] = row;
    matrix.value[next[column]++] = value;
  }
  return factor_.factorise(matrix, std::move(diagonal), allowances, PanelFactor::padded(rows_),
                           tuning, work);
}

void InterfaceSystem::solve(std::span<double> values) {
  collect(values);
  factor_.solve_forward(sums_.data());
  factor_.solve_backward(sums_.data());
  hand_back(values);
}

double InterfaceSystem::add_up_and_square(std::span<double> values) {
  add_up(values);
  factor_.multiply_transposed(sums_.data());
  return std::inner_product(sums_.begin(), sums_.end(), sums_.begin(), 0.0);
}

}  // namespace aapdlp
