#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

// The fused loops: one pass over a sliced matrix that multiplies it by a vector and uses each
// product at once. They are compiled for each instruction set, and all give the same bits.
// This header is plain data, so that no inline function is built for a CPU that may not be there.

namespace aapdlp {

/// The rows in a slice: C of SELL-C-sigma. Eight doubles fill a cache line.
inline constexpr std::size_t lanes = 8;

/// Eight rows. Short ones lie side by side: each cache line holds one entry of each. Long ones lie
/// one after another, each padded to whole cache lines.
struct Slice {
  static constexpr std::uint32_t long_rows = UINT32_MAX;

  std::uint32_t width;  ///< the length of its longest row, or `long_rows`
  std::uint32_t start;  ///< its first cache line; for long rows, its first entry of `long_starts`
  /// The cache line of each vector that holds these rows' values. Slices with equal values share
  /// one, so that less memory is read.
  std::uint32_t cost, lower, upper;
};

/// Indices have 16, 24 or 32 bits, as the input vector's length asks. If it is too long for the
/// cache and is read at random, its entries are prefetched, `lines_ahead` cache lines of the matrix
/// early.
enum class IndexFormat { bits16, bits24, bits24_prefetched, bits32_prefetched };
inline constexpr std::size_t lines_ahead = 8;

/// Consecutive slices of a matrix.
struct SliceRun {
  const Slice* slices;
  std::size_t first, end;
  std::uint32_t* list;  ///< the numbers of some of them, for `Visit`
  std::size_t* listed;
  const std::byte* indices;
  /// Where in `values` each cache line of coefficients is stored. In a prefetched format it is null
  /// if none is shared.
  const std::uint32_t* value_lines;
  const std::uint32_t* long_starts;  ///< each long row's first cache line, and its slice's end
  const double* values;
  const float* single_values;  ///< the same, rounded; null until they are needed
  IndexFormat form;
};

enum class SweepKind {
  multiply,
  multiply_absolute,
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

template <class Real>
inline constexpr bool is_single = std::is_same_v<Real, float>;

/// All arrays but `input` have an entry for each row, and are aligned to a slice of them.
///
/// In single precision a sweep multiplies or is Halpern's, and all is as a SingleFrame has it: the
/// anchor is zero, and `preconditioner` holds whole steps.
template <class Real>
struct Sweep {
  SweepKind kind;
  const Real* input;
  const Real *cost, *lower, *upper, *preconditioner;
  Real step;

  /// What the next sweep multiplies: the reflected x, or y. Halpern sweeps keep the iterate here.
  Real* published;

  // Steps. The last three of these are optional.
  const Real* current;
  Real* next;
  Real* product;  ///< the result of the two `multiply` kinds
  Real* sum;
  bool measure;

  // Halpern. x is not stored: it follows from the reflected x and the mix of the iteration before.
  const Real* anchor;
  Real mix;
  Real previous_mix;
  Visit visit;
  bool holds_x;  ///< `published` holds x itself, as it does at the start of a run
};

}  // namespace aapdlp
