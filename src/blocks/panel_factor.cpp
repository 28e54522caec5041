#include "blocks/panel_factor.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "blocks/lanes.h"
#include "parallel/memory.h"
#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

constexpr int no_panel = -1;

/// Sorts distinct rows through a bitmap with two levels. Comparisons would take longer than the
/// arithmetic on those rows.
class RowSorter {
 public:
  explicit RowSorter(std::size_t rows) : words_(rows / 64 + 1), groups_(rows / 64 / 64 + 1) {}

  void sort(std::span<std::uint32_t> rows) {
    auto first_group = static_cast<std::uint32_t>(groups_.size());
    for (const std::uint32_t row : rows) {
      words_[row / 64] |= std::uint64_t{1} << (row % 64);
      groups_[row / 64 / 64] |= std::uint64_t{1} << (row / 64 % 64);
      first_group = std::min(first_group, row / 64 / 64);
    }
    auto next = rows.begin();
    for (std::uint32_t group = first_group; next != rows.end(); ++group) {
      for (std::uint64_t used = std::exchange(groups_[group], 0); used != 0; used &= used - 1) {
        const std::uint32_t word = 64 * group + std::countr_zero(used);
        for (std::uint64_t bits = std::exchange(words_[word], 0); bits != 0; bits &= bits - 1)
          *next++ = 64 * word + std::countr_zero(bits);
      }
    }
  }

 private:
  std::vector<std::uint64_t> words_, groups_;
};

}  // namespace

/// The left-looking algorithm: each panel is computed from the earlier ones with a row in it. Those
/// are found through linked lists, in which a panel waits for the panel of its next row.
class PanelFactor::Factorisation {
 public:
  Factorisation(const LowerTriangle& matrix, std::vector<double> diagonal, PanelFactor& factor,
                const BlockTuning& tuning)
      : matrix_(matrix),
        factor_(factor),
        tuning_(tuning),
        diagonal_(std::move(diagonal)),
        earlier_((diagonal_.size() + width - 1) / width),
        first_waiting_(earlier_.size(), no_panel),
        work_(width * earlier_.size(), Row{}),
        seen_in_(work_.size(), no_panel),
        rows_(work_.size() + 1),
        sorter_(work_.size()) {
    diagonal_.resize(work_.size(), 1);
  }

  bool run(std::span<const std::int64_t> allowances, int first_border, FactorWork& work) {
    std::int64_t credit = 0;
    for (int panel = 0; panel < std::ssize(earlier_); ++panel) {
      for (int k = width * panel; k < std::min(width * (panel + 1), matrix_.columns()); ++k)
        credit += allowances[k];
      const std::span<std::uint32_t> rows =
          drop(panel, gather(panel), std::min(credit / width, tuning_.most_panel_rows));
      credit -= width * std::ssize(rows);
      sorter_.sort(rows);
      work.updates += static_cast<double>(std::exchange(updates_, 0));
      if (work.updates > work.most_updates) return false;
      if (width * panel >= first_border) {
        keep_in_complement(panel, rows, first_border);
      } else if (!eliminate(panel, rows)) {
        return false;
      }
    }
    return true;
  }

 private:
  using Row = std::array<double, width>;

  struct Earlier {
    std::vector<Row> values;  // in double precision, until no later panel needs them
    Row pivots;
    std::size_t at = 0;   // its next row
    int next = no_panel;  // in the same list
  };

  void wait_for_next_row(int panel) {
    Earlier& earlier = earlier_[panel];
    if (earlier.at == earlier.values.size()) {
      earlier.values = std::vector<Row>();
      return;
    }
    const std::uint32_t row = factor_.rows_[factor_.panels_[panel].first + earlier.at];
    earlier.next = std::exchange(first_waiting_[row / width], panel);
  }

  /// Puts a panel of the Schur complement into `work_`, and returns its rows below the panel.
  std::span<std::uint32_t> gather(int panel) {
    const int first = width * panel;
    std::fill_n(seen_in_.begin() + first, width, panel);
    std::uint32_t* end = rows_.data();
    const auto touch = [&end, panel, work = work_.data(),
                        seen_in = seen_in_.data()](std::uint32_t row) -> Row& {
      *end = row;
      end += std::exchange(seen_in[row], panel) != panel;
      return work[row];
    };
    for (int column = first; column < std::min(first + width, matrix_.columns()); ++column) {
      for (int at = matrix_.start[column], last = matrix_.start[column + 1]; at < last; ++at)
        touch(matrix_.index[at])[column - first] += matrix_.value[at];
    }
    for (int waiting = first_waiting_[panel]; waiting != no_panel;) {
      Earlier& earlier = earlier_[waiting];
      const std::uint32_t* const rows = factor_.rows_.data() + factor_.panels_[waiting].first;
      const Row* const values = earlier.values.data();
      const std::size_t count = earlier.values.size();
      const std::size_t from = earlier.at;
      updates_ += count - from;

      // Its rows within this panel give the multiples of its four columns.
      static constexpr Row zeros{};
      std::array<const Row*, width> within{&zeros, &zeros, &zeros, &zeros};
      for (; earlier.at < count && std::cmp_less(rows[earlier.at], first + width); ++earlier.at)
        within[rows[earlier.at] - first] = values + earlier.at;
      const auto set_multiples = [&](int c, Lanes& multiples) {
        multiples = Lanes{(*within[0])[c], (*within[1])[c], (*within[2])[c], (*within[3])[c]} *
                    earlier.pivots[c];
      };
      Lanes m0;
      Lanes m1;
      Lanes m2;
      Lanes m3;
      set_multiples(0, m0);
      set_multiples(1, m1);
      set_multiples(2, m2);
      set_multiples(3, m3);
      for (std::size_t at = from; at < count; ++at) {
        const Row& l = values[at];
        Row& target = touch(rows[at]);
        Lanes sums;
        load(target, sums);
        store(sums - ((l[0] * m0 + l[1] * m1) + (l[2] * m2 + l[3] * m3)), target);
      }
      wait_for_next_row(std::exchange(waiting, earlier.next));
    }
    return {rows_.data(), end};
  }

  /// Returns the rows that are kept.
  std::span<std::uint32_t> drop(int panel, std::span<std::uint32_t> rows, std::size_t most) {
    const auto size_of = [&](std::uint32_t row) {
      const Row& entries = work_[row];
      return std::max(std::max(std::abs(entries[0]), std::abs(entries[1])),
                      std::max(std::abs(entries[2]), std::abs(entries[3])));
    };
    const auto move_to_diagonal = [&](std::uint32_t row) {
      for (int c = 0; c < width; ++c) {
        const double size = std::abs(std::exchange(work_[row][c], 0));
        diagonal_[row] += size;
        diagonal_[width * panel + c] += size;
      }
    };
    std::size_t count = 0;
    for (const std::uint32_t row : rows) {
      if (size_of(row) > width * tuning_.least_entry) {
        rows[count++] = row;
      } else {
        move_to_diagonal(row);
      }
    }
    if (count <= most) return rows.first(count);
    std::ranges::sort(rows.first(count), {},
                      [&](std::uint32_t row) { return std::pair(-size_of(row), row); });
    std::ranges::for_each(rows.subspan(most, count - most), move_to_diagonal);
    return rows.first(most);
  }

  void keep_in_complement(int panel, std::span<const std::uint32_t> rows, int first_border) {
    const int first = width * panel;
    const auto keep = [&](int row, int c, double value) {
      if (value != 0)
        factor_.complement_.push_back({row - first_border, first + c - first_border, value});
    };
    for (int row = first; row < std::min(first + width, matrix_.columns()); ++row) {
      work_[row][row - first] += diagonal_[row];
      for (int c = 0; c <= row - first; ++c) keep(row, c, work_[row][c]);
    }
    for (const std::uint32_t row : rows) {
      const Row entries = std::exchange(work_[row], {});
      for (int c = 0; c < width; ++c) keep(static_cast<int>(row), c, entries[c]);
    }
  }

  bool eliminate(int panel, std::span<const std::uint32_t> rows) {
    // The panel's own rows are a dense block. Its lower triangle becomes that of L.
    Earlier& earlier = earlier_[panel];
    Row* const l = work_.data() + std::ptrdiff_t{width} * panel;
    Row inverse{};
    for (int c = 0; c < width; ++c) {
      earlier.pivots[c] = l[c][c] + diagonal_[width * panel + c];
      inverse[c] = 1 / earlier.pivots[c];
      if (!(inverse[c] > 0 && std::isnormal(inverse[c]))) return false;
      for (int row = width - 1; row > c; --row) {
        const double multiple = l[row][c] * inverse[c];
        for (int later = c + 1; later <= row; ++later) l[row][later] -= multiple * l[later][c];
        l[row][c] = multiple;
      }
    }
    const auto single = [](double value) { return static_cast<float>(value); };
    const auto first = static_cast<std::uint32_t>(factor_.rows_.size());
    factor_.rows_.insert(factor_.rows_.end(), rows.begin(), rows.end());
    factor_.panels_.push_back({inverse, single(l[1][0]), single(l[2][0]), single(l[2][1]),
                               single(l[3][0]), single(l[3][1]), single(l[3][2]), first,
                               static_cast<std::uint32_t>(factor_.rows_.size())});
    earlier.values.reserve(rows.size());
    for (const std::uint32_t row : rows) {
      Row s = std::exchange(work_[row], {});
      s[1] -= s[0] * l[1][0];
      s[2] -= s[0] * l[2][0] + s[1] * l[2][1];
      s[3] -= s[0] * l[3][0] + s[1] * l[3][1] + s[2] * l[3][2];
      for (int c = 0; c < width; ++c) s[c] *= inverse[c];
      earlier.values.push_back(s);
      factor_.values_.push_back({single(s[0]), single(s[1]), single(s[2]), single(s[3])});
    }
    wait_for_next_row(panel);
    return true;
  }

  const LowerTriangle& matrix_;
  PanelFactor& factor_;
  const BlockTuning tuning_;
  std::vector<double> diagonal_;
  std::vector<Earlier> earlier_;
  std::vector<int> first_waiting_;  // by panel
  Buffer<Row> work_;                // by row; zero below the panels done
  std::vector<int> seen_in_;
  std::vector<std::uint32_t> rows_;
  RowSorter sorter_;
  std::size_t updates_ = 0;  // in the current panel
};

bool PanelFactor::factorise(const LowerTriangle& matrix, std::vector<double> diagonal,
                            std::span<const std::int64_t> allowances, int first_border,
                            const BlockTuning& tuning, FactorWork& work) {
  complement_.clear();
  panels_.clear();
  rows_.clear();
  values_.clear();
  Factorisation factorisation(matrix, std::move(diagonal), *this, tuning);
  return with_widest_simd([&] { return factorisation.run(allowances, first_border, work); });
}

}  // namespace aapdlp
