#pragma once

#include <cstddef>
#include <cstdint>

// The fused loops: one pass over a sliced matrix that multiplies it by a vector and uses each
// product at once. They are compiled for each instruction set, and all give the same bits.
// This header is plain data, so that no inline function is built for a CPU that may not be there.

namespace aapdlp {

/// Rows in a slice, and entries in a line. Eight doubles fill a cache line.
inline constexpr std::size_t lanes = 8;

/// Eight rows. Short ones lie side by side, an entry of each in every line. Long ones lie one
/// after another, each in lines of its own.
struct Slice {
  static constexpr std::uint32_t long_rows = UINT32_MAX;

  std::uint32_t lines;  ///< or `long_rows`
  std::uint32_t start;  ///< its first line; for long rows, its first entry of `long_starts`
  /// Which line of each vector holds these rows' values. Equal lines share one, to spare the cache.
  std::uint32_t cost, lower, upper;
};

/// Places in the input vector have 16, 24 or 32 bits, as its length asks. If it is too long for the
/// cache, what they point at is prefetched, `lines_ahead` lines early.
enum class PlaceForm { bits16, bits24, bits24_prefetched, bits32_prefetched };
inline constexpr std::size_t lines_ahead = 8;

/// A run of a matrix's slices.
struct SliceRun {
  const Slice* slices;
  std::size_t first, end;
  std::uint32_t* list;  ///< the numbers of some of them, for `Visit`
  std::size_t* listed;
  const std::byte* places;  ///< of each entry in the input
  /// For each line, its line of `values`. In a prefetched form, null if that is its own number.
  const std::uint32_t* value_lines;
  const std::uint32_t* long_starts;  ///< the first line of each long row, and the end of its slice
  const double* values;
  PlaceForm form;
};

enum class SweepKind {
  multiply,
  multiply_sizes,
  primal_step,
  dual_step,
  primal_halpern,
  dual_halpern
};

/// The slices that a Halpern sweep goes through.
enum class Visit {
  all,
  all_and_list,  ///< and lists those with a row that may have left its anchor
  listed         ///< and leaves each row that stands at its anchor there
};

/// All arrays but `input` have an entry for each row, and start on a cache line.
struct Sweep {
  SweepKind kind;
  const double* input;
  const double *cost, *lower, *upper, *weight;
  double step;

  /// What the next sweep multiplies: the reflected x, or y. Halpern sweeps keep the iterate here.
  double* published;

  // Steps. The last three of these are optional.
  const double* current;
  double* next;
  double* product;  ///< the result of the two `multiply` kinds
  double* sum;
  bool measure;

  // Halpern. x is not stored: it follows from the reflected x and the mix of the iteration before.
  const double* anchor;
  double mix;
  double previous_mix;
  Visit visit;
  bool holds_x;  ///< `published` holds x itself, as it does at the start of a run
};

/// Returns the squared length of the move, if `measure` is set.
using SweepFunction = double (*)(const SliceRun&, const Sweep&);

double sweep_baseline(const SliceRun& run, const Sweep& sweep);
double sweep_avx2(const SliceRun& run, const Sweep& sweep);

}  // namespace aapdlp
