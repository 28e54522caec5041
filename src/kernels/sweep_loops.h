#pragma once

// The body of the sweeps, for vectors of any width. Each instruction set's source includes it and
// gets a copy with internal linkage. Entries are loaded one by one: on most CPUs that is as quick
// as a gather instruction, and on some it is several times quicker.

#include "kernels/sweep.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

template <class Vector>
class Loops {
 public:
  static double run(const SliceRun& run, const Sweep& sweep) {
    if (run.form == PlaceForm::narrow) return by_kind<PlaceForm::narrow>(run, sweep);
    if (run.form == PlaceForm::wide) return by_kind<PlaceForm::wide>(run, sweep);
    return by_kind<PlaceForm::wide_prefetched>(run, sweep);
  }

 private:
  static constexpr std::size_t width = sizeof(Vector) / sizeof(double);
  static constexpr std::size_t parts = lanes / width;

  struct Line {
    Vector part[parts];  // NOLINT(modernize-avoid-c-arrays)
  };

  static Vector load(const double* from) {
    Vector v;
    __builtin_memcpy(&v, __builtin_assume_aligned(from, sizeof v), sizeof v);
    return v;
  }
  static void store(double* to, Vector v) {
    __builtin_memcpy(__builtin_assume_aligned(to, sizeof v), &v, sizeof v);
  }
  static Vector clip(Vector v, Vector lower, Vector upper) {
    const Vector raised = v > lower ? v : lower;
    return raised < upper ? raised : upper;
  }
  static double total(const Line& line) {
    const auto at = [&](std::size_t lane) { return line.part[lane / width][lane % width]; };
    return ((at(0) + at(4)) + (at(2) + at(6))) + ((at(1) + at(5)) + (at(3) + at(7)));
  }

  /// Walks through the lines of a run.
  template <PlaceForm Form, bool Sizes>
  struct Reader {
    static constexpr std::size_t bits = Form == PlaceForm::narrow ? 16 : 32;
    static constexpr std::size_t to_a_word = 64 / bits;

    const std::uint64_t* places;
    const std::uint32_t* value_lines;
    const double* values;
    const double* input;

    [[nodiscard]] double entry(std::size_t lane) const {
      const std::uint64_t word = places[lane / to_a_word] >> (bits * (lane % to_a_word));
      return input[word & ((std::uint64_t{1} << bits) - 1)];
    }

    /// The matrix is read once, so it is fetched past the caches that the input needs.
    [[gnu::always_inline]] void prefetch(const double* coefficients) const {
      constexpr std::size_t words = lanes / to_a_word;
#pragma GCC unroll 4
      for (std::size_t w = 0; w < words; ++w) {
        const std::uint64_t later = places[lines_ahead * words + w];
        __builtin_prefetch(input + (later & UINT32_MAX));
        __builtin_prefetch(input + (later >> 32U));
      }
      __builtin_prefetch(coefficients + 2 * lines_ahead * lanes, 0, 0);
      __builtin_prefetch(places + 2 * lines_ahead * words, 0, 0);
    }

    /// Lane by lane, the sum of the next `count` lines times their entries of the input.
    [[gnu::always_inline]] Line sum(std::uint32_t count) {
      Line sums{};
      for (const std::uint32_t* end = value_lines + count; value_lines != end; ++value_lines) {
        const double* coefficients = values + *value_lines * lanes;
        if constexpr (Form == PlaceForm::wide_prefetched) prefetch(coefficients);
#pragma GCC unroll 4
        for (std::size_t p = 0; p < parts; ++p) {
          const std::size_t lane = p * width;
          Vector entries;
          if constexpr (width == 2) {
            entries = Vector{entry(lane), entry(lane + 1)};
          } else {
            entries = Vector{entry(lane), entry(lane + 1), entry(lane + 2), entry(lane + 3)};
          }
          const Vector terms = entries * load(coefficients + lane);
          sums.part[p] += Sizes ? (terms > -terms ? terms : -terms) : terms;
        }
        places += lanes / to_a_word;
      }
      return sums;
    }
  };

  /// One half of the PDHG map, on `width` rows that start at `lane` of a slice.
  template <bool Primal>
  [[gnu::always_inline]] static Vector mapped(const Sweep& s, const Slice& slice, std::size_t lane,
                                              std::size_t row, Vector now, Vector product) {
    const Vector step = s.step * load(s.weight + row);
    const Vector lower = load(s.lower + slice.lower * lanes + lane);
    const Vector upper = load(s.upper + slice.upper * lanes + lane);
    if constexpr (Primal) {
      return clip(now - step * (load(s.cost + slice.cost * lanes + lane) - product), lower, upper);
    } else {
      return clip(Vector{}, now + step * (lower - product), now + step * (upper - product));
    }
  }

  template <SweepKind Kind>
  [[gnu::always_inline]] static void update(const Sweep& s, const Slice& slice, std::size_t lane,
                                            std::size_t row, Vector product, Vector& moved) {
    if constexpr (Kind == SweepKind::multiply || Kind == SweepKind::multiply_sizes) {
      store(s.product + row, product);
    } else if constexpr (Kind == SweepKind::primal_halpern) {
      const Vector anchor = load(s.anchor + row);
      const Vector held = load(s.published + row);
      const Vector now = s.holds_x ? held : anchor + s.previous_mix * (held - anchor);
      const Vector next = mapped<true>(s, slice, lane, row, now, product);
      store(s.published + row, next + (next - now));
    } else if constexpr (Kind == SweepKind::dual_halpern) {
      const Vector anchor = load(s.anchor + row);
      const Vector now = load(s.published + row);
      const Vector next = mapped<false>(s, slice, lane, row, now, product);
      store(s.published + row, anchor + s.mix * (next + (next - now) - anchor));
    } else {
      constexpr bool primal = Kind == SweepKind::primal_step;
      const Vector now = load(s.current + row);
      const Vector next = mapped<primal>(s, slice, lane, row, now, product);
      const Vector move = next - now;
      store(s.next + row, next);
      if (s.published != nullptr) store(s.published + row, primal ? next + move : next);
      if (s.product != nullptr) store(s.product + row, product);
      if (s.sum != nullptr) store(s.sum + row, load(s.sum + row) + next);
      if (s.measure) moved += move * move / load(s.weight + row);
    }
  }

  // The sweep comes by value: the compiler then knows that no store changes it.
  template <PlaceForm Form, SweepKind Kind>
  [[gnu::noinline]] static double over_slices(const SliceRun& run, const Sweep sweep) {
    Reader<Form, Kind == SweepKind::multiply_sizes> reader{run.places, run.value_lines, run.values,
                                                           sweep.input};
    const std::uint32_t* long_lines = run.long_lines;
    const Slice* const slices = run.slices;
    Line moved{};
    for (std::size_t s = run.first, end = run.end; s < end; ++s) {
      const Slice slice = slices[s];
      Line products;
      if (slice.lines != Slice::long_rows) {
        products = reader.sum(slice.lines);
      } else {
        alignas(sizeof(Line)) double sums[lanes];  // NOLINT(modernize-avoid-c-arrays)
        for (double& sum : sums) sum = total(reader.sum(*long_lines++));
        for (std::size_t p = 0; p < parts; ++p) products.part[p] = load(sums + p * width);
      }
#pragma GCC unroll 4
      for (std::size_t p = 0; p < parts; ++p) {
        update<Kind>(sweep, slice, p * width, s * lanes + p * width, products.part[p],
                     moved.part[p]);
      }
    }
    return total(moved);
  }

  template <PlaceForm Form>
  static double by_kind(const SliceRun& run, const Sweep& sweep) {
    switch (sweep.kind) {
      case SweepKind::multiply:
        return over_slices<Form, SweepKind::multiply>(run, sweep);
      case SweepKind::multiply_sizes:
        return over_slices<Form, SweepKind::multiply_sizes>(run, sweep);
      case SweepKind::primal_step:
        return over_slices<Form, SweepKind::primal_step>(run, sweep);
      case SweepKind::dual_step:
        return over_slices<Form, SweepKind::dual_step>(run, sweep);
      case SweepKind::primal_halpern:
        return over_slices<Form, SweepKind::primal_halpern>(run, sweep);
      case SweepKind::dual_halpern:
        return over_slices<Form, SweepKind::dual_halpern>(run, sweep);
    }
    return 0;
  }
};

}  // namespace
}  // namespace aapdlp
