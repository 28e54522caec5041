#include "model/distribute.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "aapdlp/error.h"
#include "model/dense_rows.h"

namespace aapdlp {
namespace {

/// Offsets of items of varying length after `items` has moved them, and the move of their parts.
Transfer move_offsets(const std::vector<std::int64_t>& start, const Transfer& items,
                      std::vector<std::int64_t>& new_start) {
  std::vector<std::int64_t> lengths(start.size() - 1);
  for (std::size_t i = 0; i < lengths.size(); ++i) lengths[i] = start[i + 1] - start[i];
  lengths = items.forward(lengths);
  new_start.assign(lengths.size() + 1, 0);
  std::partial_sum(lengths.begin(), lengths.end(), new_start.begin() + 1);
  return items.of_parts(start);
}

Names move_names(const Comm& comm, const Names& names, const Transfer& items) {
  Names result;
  if (!comm.any(!names.empty())) return result;
  result.bytes = move_offsets(names.start, items, result.start).forward(names.bytes);
  return result;
}

void check_lengths(const Lp& lp) {
  const std::vector<std::int64_t>& start = lp.matrix.start;
  if (lp.lower.size() != lp.cost.size() || lp.upper.size() != lp.cost.size()) {
    throw Error("the model's cost, lower and upper differ in length");
  }
  if (lp.row_upper.size() != lp.row_lower.size() || start.size() != lp.row_lower.size() + 1) {
    throw Error("the model's row_lower, row_upper and row_start disagree on the number of rows");
  }
  if (start.front() != 0 || !std::is_sorted(start.begin(), start.end()) ||
      lp.matrix.index.size() != lp.matrix.value.size() ||
      static_cast<std::size_t>(start.back()) != lp.matrix.index.size()) {
    throw Error("the model's row_start must rise from 0 to the number of entries");
  }
}

/// False for a NaN.
bool settle_bound(double& bound) {
  if (std::abs(bound) >= infinite_bound) bound = std::copysign(infinity, bound);
  return !std::isnan(bound);
}

void check_numbers(Lp& lp, const Shape& shape) {
  if (!std::isfinite(lp.constant)) throw Error("the objective's constant is not a finite number");
  for (Index j = 0; j < lp.local_columns(); ++j) {
    if (!std::isfinite(lp.cost[j]) || !settle_bound(lp.lower[j]) || !settle_bound(lp.upper[j])) {
      throw Error(fmt::format("column {} has {}", column_name(lp, j, shape.columns.first),
                              std::isfinite(lp.cost[j]) ? "a bound that is NaN"
                                                        : "a cost that is not a finite number"));
    }
  }
  for (Index i = 0; i < lp.local_rows(); ++i) {
    const auto fault = [&](const std::string& what) {
      return Error(fmt::format("row {} has {}", row_name(lp, i, shape.rows.first), what));
    };
    if (!settle_bound(lp.row_lower[i]) || !settle_bound(lp.row_upper[i])) {
      throw fault("a bound that is NaN");
    }
    for (std::int64_t k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      if (lp.matrix.index[k] < 0 || lp.matrix.index[k] >= shape.columns.total) {
        throw fault(fmt::format("an entry in column {}, but the model has {} columns",
                                lp.matrix.index[k], shape.columns.total));
      }
      if (!std::isfinite(lp.matrix.value[k])) {
        throw fault("a coefficient that is not a finite number");
      }
    }
  }
  const auto& [rows, parts] = lp.dense;
  for (Index k = 0; k < parts.rows(); ++k) {
    for (std::int64_t at = parts.start[k]; at < parts.start[k + 1]; ++at) {
      if (std::isfinite(parts.value[at])) continue;
      // Its name is on another rank.
      throw Error(fmt::format(
          "row number {}, from 0, has a coefficient that is not a finite number", rows[k]));
    }
  }
}

/// SplitMix64's finaliser. Checkpoints store what it gives, so it must never change.
std::uint64_t mix(std::uint64_t v) {
  v = (v ^ (v >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  v = (v ^ (v >> 27U)) * 0x94d049bb133111ebULL;
  return v ^ (v >> 31U);
}

std::uint64_t mix(std::uint64_t place, double value) {
  return mix(place ^ mix(std::bit_cast<std::uint64_t>(value + 0.0)));  // -0 counts as 0
}

}  // namespace

Shape shape_of(const Comm& comm, const Lp& lp) {
  return {comm.extent(lp.row_lower.size()), comm.extent(lp.cost.size()),
          comm.extent(lp.local_nonzeros())};
}

void validate(const Comm& comm, Lp& lp) {
  comm.broadcast(lp.name);
  comm.broadcast(lp.maximise);
  comm.broadcast(lp.constant);
  const Shape shape = shape_of(comm, lp);
  comm.collectively([&] {
    require_index_fits(shape.rows.total, "rows");
    require_index_fits(shape.columns.total, "columns");
    check_lengths(lp);
    check_numbers(lp, shape);
    canonicalise(lp.matrix);
    canonicalise(lp.dense.parts);
  });
}

SparseRows move_rows(const SparseRows& matrix, const Transfer& rows) {
  SparseRows result;
  const Transfer entries = move_offsets(matrix.start, rows, result.start);
  result.index = entries.forward(matrix.index);
  result.value = entries.forward(matrix.value);
  return result;
}

Lp resplit(const Comm& comm, const Lp& lp, std::size_t rows, std::size_t columns) {
  const Transfer by_row = Transfer::between_splits(comm, lp.row_lower.size(), rows);
  const Transfer by_column = Transfer::between_splits(comm, lp.cost.size(), columns);
  return {.name = lp.name,
          .maximise = lp.maximise,
          .constant = lp.constant,
          .cost = by_column.forward(lp.cost),
          .lower = by_column.forward(lp.lower),
          .upper = by_column.forward(lp.upper),
          .row_lower = by_row.forward(lp.row_lower),
          .row_upper = by_row.forward(lp.row_upper),
          .matrix = lp.dense.rows.empty() ? move_rows(lp.matrix, by_row)
                                          : move_rows(whole_rows(comm, lp), by_row),
          .column_names = move_names(comm, lp.column_names, by_column),
          .row_names = move_names(comm, lp.row_names, by_row)};
}

bool is_whole_on_root(const Comm& comm, const Lp& lp) {
  return lp.dense.rows.empty() &&
         !comm.any(!comm.is_root() && lp.local_rows() + lp.local_columns() > 0);
}

Lp gather_to_root(const Comm& comm, const Lp& lp) {
  const Shape shape = shape_of(comm, lp);
  return comm.is_root() ? resplit(comm, lp, shape.rows.total, shape.columns.total)
                        : resplit(comm, lp, 0, 0);
}

std::size_t balanced_count(const Comm& comm, std::span<const std::int64_t> work) {
  std::vector<std::int64_t> counts =
      partition_by_work(comm, comm.size(), work.size(), [work](std::size_t i) { return work[i]; });
  comm.allreduce(counts, Reduce::sum);
  return counts[comm.rank()];
}

std::uint64_t fingerprint(const Comm& comm, const Lp& lp) {
  const Shape shape = shape_of(comm, lp);
  std::uint64_t sum = comm.is_root() ? mix(lp.maximise ? 1 : 2, lp.constant) : 0;
  for (Index j = 0; j < lp.local_columns(); ++j) {
    const std::uint64_t place = mix(2 * (shape.columns.first + j) + 3);
    sum += mix(mix(mix(place, lp.cost[j]), lp.lower[j]), lp.upper[j]);
  }
  const auto place_of_row = [](std::int64_t row) { return mix(2 * row + 4); };
  const auto add_entries = [&](const SparseRows& matrix, Index i, std::uint64_t place) {
    for (std::int64_t k = matrix.start[i]; k < matrix.start[i + 1]; ++k) {
      sum += mix(place + matrix.index[k] + 1, matrix.value[k]);
    }
  };
  for (Index i = 0; i < lp.local_rows(); ++i) {
    const std::uint64_t place = place_of_row(shape.rows.first + i);
    sum += mix(mix(place, lp.row_lower[i]), lp.row_upper[i]);
    add_entries(lp.matrix, i, place);
  }
  for (Index k = 0; k < lp.dense.parts.rows(); ++k)
    add_entries(lp.dense.parts, k, place_of_row(lp.dense.rows[k]));
  const std::vector<std::uint64_t> sums = comm.allgather(sum);
  return std::accumulate(sums.begin(), sums.end(), std::uint64_t{0});
}

}  // namespace aapdlp
