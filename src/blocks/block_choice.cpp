#include "blocks/block_choice.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace aapdlp {
namespace {

using Rows = std::vector<Index>;

class BlockChoice {
 public:
  BlockChoice(const RowGraph& graph, RowRange inequalities, const BlockTuning& tuning)
      : graph_(graph),
        inequalities_(inequalities),
        tuning_(tuning),
        label_(graph.rows()),
        place_(graph.rows()) {}

  /// Puts rows into blocks, component by component.
  void add(std::span<const Index> rows) {
    const std::int64_t unseen = relabel(rows);
    Rows bundle;
    for (const Index root : rows) {
      if (label_[root] != unseen) continue;
      const std::size_t before = bundle.size();
      search(root, bundle);
      if (bundle.size() == before + 1) bundle.pop_back();
      if (std::cmp_greater_equal(bundle.size() - before, tuning_.bundled_rows)) {
        place({bundle.begin() + static_cast<std::ptrdiff_t>(before), bundle.end()});
        bundle.resize(before);
      } else if (std::ssize(bundle) >= std::min(tuning_.bundled_rows, tuning_.most_rows / 2)) {
        place(std::exchange(bundle, {}));
      }
    }
    if (!bundle.empty()) place(std::move(bundle));
  }

  std::vector<Rows> take() { return std::move(blocks_); }

 private:
  /// Gives the rows a label that no other row has.
  std::int64_t relabel(std::span<const Index> rows) {
    for (const Index row : rows) label_[row] = labels_ + 1;
    return ++labels_;
  }

  /// Appends the rows with the root's label that it reaches, breadth first, and clears their label.
  /// It goes on through a weak row only when nothing else is left, and it has found few.
  void search(Index root, Rows& found) {
    const std::int64_t label = std::exchange(label_[root], 0);
    const auto follow = [&](Index from) {
      for (const Index row : graph_.of(from)) {
        if (label_[row] != label) continue;
        label_[row] = 0;
        found.push_back(row);
      }
    };
    const auto is_weak = [&](Index row) {
      return (row >= inequalities_.first && row < inequalities_.end) ||
             std::ssize(graph_.of(row)) > tuning_.most_neighbours_searched;
    };
    const std::size_t first = found.size();
    found.push_back(root);
    for (std::size_t strong = first, weak = first; weak < found.size();) {
      if (strong < found.size()) {
        if (const Index row = found[strong++]; !is_weak(row)) follow(row);
      } else if (std::cmp_greater_equal(found.size() - first, tuning_.weakly_linked_rows)) {
        return;
      } else if (const Index row = found[weak++]; is_weak(row)) {
        follow(row);
      }
    }
  }

  /// Makes the rows, which are in the order of a search, one block, or else cuts them.
  void place(Rows rows) {
    const std::int64_t parts = (std::ssize(rows) + tuning_.most_rows - 1) / tuning_.most_rows;
    if (parts == 1) return blocks_.push_back(by_minimum_degree(rows));
    // The row found last lies at an end of the set, so a search from it has narrow levels.
    const std::int64_t unseen = relabel(rows);
    Rows by_level;
    for (std::size_t k = rows.size(); k-- > 0;) {
      if (label_[rows[k]] == unseen) search(rows[k], by_level);
    }
    rows = Rows();
    const auto end_of = [&](std::int64_t part) {
      return by_level.data() + std::ssize(by_level) * part / parts;
    };
    for (std::int64_t part = 0; part < parts; ++part) add({end_of(part), end_of(part + 1)});
  }

  Rows by_minimum_degree(const Rows& rows) {
    const std::int64_t label = relabel(rows);
    for (int k = 0; k < std::ssize(rows); ++k) place_[rows[k]] = k;
    std::vector<int> start{0};
    std::vector<int> index;
    for (int k = 0; k < std::ssize(rows); ++k) {
      for (const Index row : graph_.of(rows[k])) {
        if (label_[row] == label && place_[row] < k) index.push_back(place_[row]);
      }
      index.push_back(k);
      start.push_back(static_cast<int>(index.size()));
    }
    require_block_fits(std::ssize(index));
    const std::vector<char> values(index.size());
    const Eigen::Map<const Eigen::SparseMatrix<char>> upper(std::ssize(rows), std::ssize(rows),
                                                            std::ssize(index), start.data(),
                                                            index.data(), values.data());
    Eigen::AMDOrdering<int>::PermutationType order;
    Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), order);
    Rows ordered(rows.size());
    for (int k = 0; k < std::ssize(rows); ++k) ordered[k] = rows[order.indices()[k]];
    return ordered;
  }

  const RowGraph& graph_;
  RowRange inequalities_;
  const BlockTuning& tuning_;
  std::vector<std::int64_t> label_;
  std::int64_t labels_ = 0;
  std::vector<int> place_;
  std::vector<Rows> blocks_;
};

}  // namespace

void require_block_fits(std::int64_t entries) {
  // The ordering works on both triangles, with room to spare.
  if (entries > std::numeric_limits<int>::max() / 4)
    throw std::length_error("a block is too dense to factorise");
}

std::vector<Rows> choose_blocks(const RowGraph& graph, RowRange inequalities,
                                const BlockTuning& tuning) {
  // Searches start at strong rows, so that a weak one joins a component and does not link two.
  Rows all(graph.rows());
  std::iota(all.begin(), all.end(), 0);
  std::rotate(all.begin() + inequalities.first, all.begin() + inequalities.end, all.end());
  BlockChoice choice(graph, inequalities, tuning);
  choice.add(all);
  return choice.take();
}

}  // namespace aapdlp
