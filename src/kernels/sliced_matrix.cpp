#include "kernels/sliced_matrix.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <stdexcept>

namespace aapdlp {
namespace {

/// From this length on, a row is multiplied on its own.
constexpr Index long_row = 64;
/// Rows are sorted within windows of this many, which keeps what locality the model's order has.
constexpr std::size_t sort_window = 8192;

std::size_t whole_lines(std::size_t entries) { return (entries + lanes - 1) / lanes; }

PlaceForm form_for(std::size_t input_size) {
  constexpr std::size_t fits_the_cache = std::size_t{1} << 18U;
  if (input_size <= UINT16_MAX) return PlaceForm::narrow;
  return input_size <= fits_the_cache ? PlaceForm::wide : PlaceForm::wide_prefetched;
}

/// Finds lines of doubles that have been seen before. It forgets some, which costs only cache.
class LineIndex {
 public:
  /// The number of an earlier line of `lines` that equals line `number`, or else `number`.
  [[gnu::always_inline]] std::uint32_t first_like(const double* lines, std::uint32_t number) {
    const double* line = lines + number * lanes;
    if (equal(line, lines + latest_ * lanes)) return latest_;
    std::uint64_t hash = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      hash += std::rotl(bits_of(line[lane]), static_cast<int>(7 * lane + 13));
    }
    hash = (hash ^ (hash >> 29U)) * 0x9e3779b97f4a7c15ULL;
    std::uint32_t& seen = seen_[hash >> (64 - bits)];
    seen = equal(line, lines + seen * lanes) ? seen : number;
    return latest_ = seen;
  }

 private:
  static constexpr unsigned bits = 11;

  static std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }
  static bool equal(const double* a, const double* b) {
    std::uint64_t differences = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      differences |= bits_of(a[lane]) ^ bits_of(b[lane]);
    }
    return differences == 0;
  }

  std::array<std::uint32_t, std::size_t{1} << bits> seen_{};
  std::uint32_t latest_ = 0;
};

void pad_to_slice(std::vector<Index>& slots) {
  slots.resize(whole_lines(slots.size()) * lanes, SlotOrder::padding);
}

/// Appends `window` by length, rising or falling, and keeps the order of rows of equal length.
void append_sorted(std::span<const Index> window, std::span<const RowKind> rows, bool falling,
                   std::vector<Index>& slots) {
  const auto key = [&](Index row) {
    return falling ? long_row - 1 - rows[row].length : rows[row].length;
  };
  std::array<std::size_t, long_row> next{};
  for (const Index row : window) ++next[key(row)];
  std::exclusive_scan(next.begin(), next.end(), next.begin(), slots.size());
  slots.resize(slots.size() + window.size());
  for (const Index row : window) slots[next[key(row)]++] = row;
}

}  // namespace

SlotOrder::SlotOrder(std::span<const RowKind> rows) {
  row_in_slot.reserve(rows.size() + 4 * lanes);
  std::vector<Index> short_rows;
  for (const bool boundary : {false, true}) {
    if (boundary) interior_slices = row_in_slot.size() / lanes;
    short_rows.clear();
    for (Index row = 0; row < static_cast<Index>(rows.size()); ++row) {
      if (rows[row].boundary != boundary) continue;
      (rows[row].length < long_row ? short_rows : row_in_slot).push_back(row);
    }
    pad_to_slice(row_in_slot);
    for (std::size_t first = 0; first < short_rows.size(); first += sort_window) {
      const std::size_t count = std::min(sort_window, short_rows.size() - first);
      append_sorted(std::span(short_rows).subspan(first, count), rows,
                    (first / sort_window) % 2 == 0, row_in_slot);
    }
    pad_to_slice(row_in_slot);
  }
}

/// Appends slices to a SlicedMatrix. Padding has the coefficient 0 and the place of a real entry.
class SlicedMatrix::Builder {
 public:
  struct Row {
    std::int64_t start = 0, length = 0;
  };
  using Rows = std::array<Row, lanes>;

  Builder(SlicedMatrix& target, const SparseRows& matrix) : target_(target), matrix_(matrix) {}

  [[nodiscard]] std::size_t lines_added() const { return added_; }

  [[nodiscard]] Rows rows_of(const SlotOrder& order, std::size_t slice) const {
    Rows rows;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const Index row = order.row_in_slot[slice * lanes + lane];
      if (row != SlotOrder::padding) rows[lane] = {matrix_.start[row], matrix_.length(row)};
    }
    return rows;
  }

  static Row longest(const Rows& rows) { return std::ranges::max(rows, {}, &Row::length); }

  static std::size_t lines_of(const Rows& rows) {
    if (const Row most = longest(rows); most.length < long_row) return most.length;
    std::size_t lines = 0;
    for (const Row& row : rows) lines += whole_lines(row.length);
    return lines;
  }

  /// Returns Slice::lines.
  std::uint32_t add(const Rows& rows) {
    const Row most = longest(rows);
    if (most.length >= long_row) {
      for (const Row& row : rows) add_long(row);
      return Slice::long_rows;
    }
    const std::int64_t full = std::ranges::min(rows, {}, &Row::length).length;
    add_lines(0, full, [&](std::int64_t k, std::size_t lane) {
      return std::pair(rows[lane].start + k, true);
    });
    add_lines(full, most.length, [&](std::int64_t k, std::size_t lane) {
      const bool real = k < rows[lane].length;
      return std::pair((real ? rows[lane].start : most.start) + k, real);
    });
    return static_cast<std::uint32_t>(most.length);
  }

 private:
  void add_long(const Row& row) {
    const auto lines = static_cast<std::int64_t>(whole_lines(row.length));
    const auto full = static_cast<std::int64_t>(row.length / lanes);
    const auto position = [](std::int64_t k, std::size_t lane) {
      return static_cast<std::int64_t>(k * lanes + lane);
    };
    target_.long_lines_.push_back(static_cast<std::uint32_t>(lines));
    add_lines(0, full, [&](std::int64_t k, std::size_t lane) {
      return std::pair(row.start + position(k, lane), true);
    });
    add_lines(full, lines, [&](std::int64_t k, std::size_t lane) {
      const std::int64_t at = position(k, lane);
      return std::pair(row.start + std::min(at, row.length - 1), at < row.length);
    });
  }

  /// Adds lines k from `begin` up to `end`. `entry(k, lane)` gives a position in the matrix, and
  /// whether its coefficient counts.
  template <class Entry>
  void add_lines(std::int64_t begin, std::int64_t end, Entry entry) {
    if (target_.form_ == PlaceForm::narrow) {
      add_lines_of<16>(begin, end, entry);
    } else {
      add_lines_of<32>(begin, end, entry);
    }
  }

  template <std::size_t Bits, class Entry>
  void add_lines_of(std::int64_t begin, std::int64_t end, Entry entry) {
    constexpr std::size_t to_a_word = 64 / Bits;
    constexpr std::size_t words = lanes / to_a_word;
    Doubles& stored = target_.values_;
    if (const std::size_t room = (distinct_ + end - begin) * lanes; room > stored.size()) {
      stored.resize(std::min(stored.capacity(), room + 256 * lanes));
    }
    double* const values = stored.data();
    const Index* const indices = matrix_.index.data();
    const double* const coefficients = matrix_.value.data();
    for (std::int64_t k = begin; k < end; ++k, ++added_) {
      std::array<std::uint64_t, words> places{};
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const auto [at, real] = entry(k, lane);
        const double coefficient = coefficients[at];
        places[lane / to_a_word] |= std::uint64_t{static_cast<std::uint32_t>(indices[at])}
                                    << (Bits * (lane % to_a_word));
        values[distinct_ * lanes + lane] = real ? coefficient : 0;
      }
      std::ranges::copy(places, &target_.places_[added_ * words]);
      const std::uint32_t line = index_.first_like(values, distinct_);
      distinct_ += line == distinct_;
      target_.value_lines_[added_] = line;
    }
  }

  SlicedMatrix& target_;
  const SparseRows& matrix_;
  LineIndex index_;
  std::size_t added_ = 0;
  std::uint32_t distinct_ = 0;
};

SlicedMatrix::SlicedMatrix(const SparseRows& matrix, const SlotOrder& order, std::size_t input_size,
                           const SlotVectors& vectors)
    : slices_(order.row_in_slot.size() / lanes),
      form_(form_for(input_size)),
      words_a_line_(form_ == PlaceForm::narrow ? 2 : 4),
      interior_slices_(order.interior_slices) {
  Builder builder(*this, matrix);
  std::size_t lines = 0;
  for (std::size_t s = 0; s < slices_.size(); ++s) {
    lines += Builder::lines_of(builder.rows_of(order, s));
  }
  if (input_size > UINT32_MAX || lines > UINT32_MAX) {
    throw std::length_error("the model is too large for so few ranks and nodes");
  }
  places_.resize((lines + 2 * lines_ahead) * words_a_line_);  // the prefetch reads past the end
  value_lines_.resize(lines);
  values_.reserve(lines * lanes);  // what repeated lines leave untouched is never paged in

  LineIndex costs;
  LineIndex lowers;
  LineIndex uppers;
  for (std::uint32_t s = 0; s < slices_.size(); ++s) {
    slices_[s] = {.lines = builder.add(builder.rows_of(order, s)),
                  .cost = vectors.cost != nullptr ? costs.first_like(vectors.cost, s) : 0,
                  .lower = lowers.first_like(vectors.lower, s),
                  .upper = uppers.first_like(vectors.upper, s)};
    if (s < interior_slices_) {
      interior_lines_ = builder.lines_added();
      interior_long_rows_ = long_lines_.size();
    }
  }
}

SliceRun SlicedMatrix::run(std::size_t first, std::size_t end, std::size_t line,
                           std::size_t long_row_number) const {
  return {.slices = slices_.data(),
          .first = first,
          .end = end,
          .places = places_.data() + line * words_a_line_,
          .value_lines = value_lines_.data() + line,
          .long_lines = long_lines_.data() + long_row_number,
          .values = values_.data(),
          .form = form_};
}

}  // namespace aapdlp
