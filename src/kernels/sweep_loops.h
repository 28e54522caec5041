#pragma once

// The body of the sweeps, for vectors of any width. Each instruction set's source includes it and
// gets a copy with internal linkage. Entries are loaded one by one: on most CPUs that is as quick
// as a gather instruction, and on some it is several times quicker.

#include "kernels/prox.h"
#include "kernels/simd.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

template <class Vector>
class Loops : Simd<Vector> {
  using Base = Simd<Vector>;
  using Base::load, Base::store, Base::total, Base::parts, Base::width;
  using CacheLine = typename Base::CacheLine;
  using Real = typename Base::Real;
  using Sweep = aapdlp::Sweep<Real>;

 public:
  static double run(const SliceRun& run, const Sweep& sweep) {
    using enum IndexFormat;
    if (run.form == bits16) return by_kind<bits16>(run, sweep);
    if (run.form == bits24) return by_kind<bits24>(run, sweep);
    if (run.form == bits24_prefetched) return by_kind<bits24_prefetched>(run, sweep);
    return by_kind<bits32_prefetched>(run, sweep);
  }

 private:
  static const Real* values_of(const SliceRun& run) {
    if constexpr (is_single<Real>) {
      return run.single_values;
    } else {
      return run.values;
    }
  }

  /// Multiplies the slices of a matrix by the input.
  template <IndexFormat Form, bool Absolute>
  struct Reader {
    static constexpr bool prefetches = Form >= IndexFormat::bits24_prefetched;
    static constexpr std::size_t bits =
        Form == IndexFormat::bits16 ? 16 : (Form == IndexFormat::bits32_prefetched ? 32 : 24);
    static constexpr std::size_t to_a_word = 64 / bits;
    static constexpr std::size_t line_bytes = lanes * bits / 8;

    const std::byte* all_indices;
    const std::uint32_t* value_lines;
    const std::uint32_t* long_starts;
    const Real* values;
    const Real* input;

    static std::size_t index(const std::byte* indices, std::size_t lane) {
      std::uint64_t word;
      __builtin_memcpy(&word, indices + lane / to_a_word * (to_a_word * bits / 8), sizeof word);
      return (word >> (bits * (lane % to_a_word))) & ((std::uint64_t{1} << bits) - 1);
    }

    /// The matrix is read once, so it is fetched past the caches that the input needs.
    [[gnu::always_inline]] void prefetch(const std::byte* indices, const Real* coefficients) const {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        __builtin_prefetch(input + index(indices + lines_ahead * line_bytes, lane));
      }
      __builtin_prefetch(coefficients + 2 * lines_ahead * lanes, 0, 0);
      __builtin_prefetch(indices + 2 * lines_ahead * line_bytes, 0, 0);
    }

    /// Lane by lane, the sum of `count` cache lines times their entries of the input.
    [[gnu::always_inline]] CacheLine sum(std::size_t first, std::uint32_t count) const {
      CacheLine sums{};
      const std::byte* indices = all_indices + first * line_bytes;
      const auto entry = [&](std::size_t lane) { return input[index(indices, lane)]; };
      for (std::size_t line = first; line != first + count; ++line) {
        const bool in_place = prefetches && value_lines == nullptr;
        const Real* coefficients = values + (in_place ? line : value_lines[line]) * lanes;
        if constexpr (prefetches) prefetch(indices, coefficients);
#pragma GCC unroll 4
        for (std::size_t p = 0; p < parts; ++p) {
          const std::size_t lane = p * width;
          Vector entries;
          if constexpr (width == 2) {
            entries = Vector{entry(lane), entry(lane + 1)};
          } else if constexpr (width == 4) {
            entries = Vector{entry(lane), entry(lane + 1), entry(lane + 2), entry(lane + 3)};
          } else {
            entries = Vector{entry(0), entry(1), entry(2), entry(3),
                             entry(4), entry(5), entry(6), entry(7)};
          }
          const Vector terms = entries * load(coefficients + lane);
          sums.part[p] += Absolute ? (terms > -terms ? terms : -terms) : terms;
        }
        indices += line_bytes;
      }
      return sums;
    }

    [[gnu::always_inline]] CacheLine products(const Slice& slice) const {
      if (slice.width != Slice::long_rows) return sum(slice.start, slice.width);
      const std::uint32_t* const start = long_starts + slice.start;
      alignas(sizeof(CacheLine)) Real sums[lanes];  // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 1
      for (std::size_t row = 0; row < lanes; ++row) {
        sums[row] = total(sum(start[row], start[row + 1] - start[row]));
      }
      CacheLine line;
      for (std::size_t p = 0; p < parts; ++p) line.part[p] = load(sums + p * width);
      return line;
    }
  };

  /// One half of the PDHG map, on `width` rows that start at `lane` of a slice.
  template <bool Primal>
  [[gnu::always_inline]] static Vector mapped(const Sweep& s, const Slice& slice, std::size_t lane,
                                              std::size_t row, Vector now, Vector product) {
    const Vector step = s.step * load(s.preconditioner + row);
    const Vector lower = load(s.lower + slice.lower * lanes + lane);
    const Vector upper = load(s.upper + slice.upper * lanes + lane);
    if constexpr (Primal) {
      return primal_prox(now, step, load(s.cost + slice.cost * lanes + lane) - product, lower,
                         upper);
    } else {
      return dual_prox(now, step, product, lower, upper);
    }
  }

  using Mask = decltype(Vector{} != Vector{});

  static bool any(Mask mask) {
#ifdef __AVX2__
    using Floats = float __attribute__((vector_size(32)));
    return __builtin_ia32_movmskps256(reinterpret_cast<Floats>(mask)) != 0;
#else
    using Words = std::uint64_t __attribute__((vector_size(16)));
    const auto words = reinterpret_cast<Words>(mask);
    return (words[0] | words[1]) != 0;
#endif
  }

  /// Returns the rows that may have left their anchor.
  template <bool Primal, Visit Which>
  [[gnu::always_inline]] static Mask halpern(const Sweep& s, const Slice& slice, std::size_t lane,
                                             std::size_t row, Vector product) {
    const Vector anchor = load(s.anchor + row);
    const Vector held = load(s.published + row);
    const Vector now = !Primal || s.holds_x ? held : anchor + s.previous_mix * (held - anchor);
    const Vector next = mapped<Primal>(s, slice, lane, row, now, product);
    Vector result = next + (next - now);
    if constexpr (!Primal) result = anchor + s.mix * (result - anchor);
    if constexpr (Which == Visit::listed) result = now == anchor ? anchor : result;
    store(s.published + row, result);
    return result != anchor;
  }

  /// The same in single precision, on the displacement from the anchor.
  template <bool Primal, Visit Which>
  [[gnu::always_inline]] static Mask displace(const Sweep& s, std::size_t row, Vector product) {
    constexpr Vector zero{};
    const Vector now = (Primal ? s.previous_mix : 1) * load(s.published + row);
    const Vector step = load(s.preconditioner + row);
    const Vector cost = load(s.cost + row);
    const Vector lower = load(s.lower + row);
    const Vector upper = load(s.upper + row);
    const Vector next = Primal ? primal_prox(now, step, cost - product, lower, upper)
                               : dual_prox(now, step, product, lower, upper, cost);
    Vector result = next + (next - now);
    if constexpr (!Primal) result = flushed(s.mix * result);
    if constexpr (Which == Visit::listed) result = now == zero ? zero : result;
    store(s.published + row, result);
    return result != zero;
  }

  template <SweepKind Kind>
  [[gnu::always_inline]] static void update(const Sweep& s, const Slice& slice, std::size_t lane,
                                            std::size_t row, Vector product, Vector& moved) {
    if constexpr (Kind == SweepKind::multiply || Kind == SweepKind::multiply_absolute) {
      store(s.product + row, product);
    } else {
      constexpr bool primal = Kind == SweepKind::primal_step;
      const Vector now = load(s.current + row);
      const Vector next = mapped<primal>(s, slice, lane, row, now, product);
      const Vector move = next - now;
      store(s.next + row, next);
      if (s.published != nullptr) store(s.published + row, primal ? next + move : next);
      if (s.product != nullptr) store(s.product + row, product);
      if (s.sum != nullptr) store(s.sum + row, load(s.sum + row) + next);
      if (s.measure) moved += move * move / load(s.preconditioner + row);
    }
  }

  // The sweep comes by value: the compiler then knows that no store changes it.
  template <IndexFormat Form, SweepKind Kind>
  [[gnu::noinline]] static double over_slices(const SliceRun& run, const Sweep sweep) {
    const Reader<Form, Kind == SweepKind::multiply_absolute> reader{
        run.indices, run.value_lines, run.long_starts, values_of(run), sweep.input};
    const Slice* const slices = run.slices;
    CacheLine moved{};
    for (std::size_t s = run.first, end = run.end; s < end; ++s) {
      const Slice slice = slices[s];
      const CacheLine products = reader.products(slice);
#pragma GCC unroll 4
      for (std::size_t p = 0; p < parts; ++p) {
        update<Kind>(sweep, slice, p * width, s * lanes + p * width, products.part[p],
                     moved.part[p]);
      }
    }
    return total(moved);
  }

  template <IndexFormat Form, bool Primal, Visit Which>
  [[gnu::noinline]] static void halpern_over_slices(const SliceRun& run, const Sweep sweep) {
    const Reader<Form, false> reader{run.indices, run.value_lines, run.long_starts, values_of(run),
                                     sweep.input};
    const Slice* const slices = run.slices;
    std::uint32_t* const list = run.list;
    std::size_t listed = 0;
    constexpr bool by_list = Which == Visit::listed;
    for (std::size_t at = by_list ? 0 : run.first, end = by_list ? *run.listed : run.end; at < end;
         ++at) {
      const std::size_t s = by_list ? list[at] : at;
      const Slice slice = slices[s];
      const CacheLine products = reader.products(slice);
      Mask left{};
#pragma GCC unroll 4
      for (std::size_t p = 0; p < parts; ++p) {
        const std::size_t row = s * lanes + p * width;
        if constexpr (is_single<Real>) {
          left |= displace<Primal, Which>(sweep, row, products.part[p]);
        } else {
          left |= halpern<Primal, Which>(sweep, slice, p * width, row, products.part[p]);
        }
      }
      if constexpr (Which == Visit::all_and_list) {
        list[listed] = static_cast<std::uint32_t>(s);
        listed += any(left);
      }
    }
    if constexpr (Which == Visit::all_and_list) *run.listed = listed;
  }

  template <IndexFormat Form, bool Primal>
  static double by_visit(const SliceRun& run, const Sweep& sweep) {
    if (sweep.visit == Visit::all) {
      halpern_over_slices<Form, Primal, Visit::all>(run, sweep);
    } else if (sweep.visit == Visit::all_and_list) {
      halpern_over_slices<Form, Primal, Visit::all_and_list>(run, sweep);
    } else {
      halpern_over_slices<Form, Primal, Visit::listed>(run, sweep);
    }
    return 0;
  }

  template <IndexFormat Form>
  static double by_kind(const SliceRun& run, const Sweep& sweep) {
    using enum SweepKind;
    if (sweep.kind == primal_halpern) return by_visit<Form, true>(run, sweep);
    if (sweep.kind == dual_halpern) return by_visit<Form, false>(run, sweep);
    if constexpr (!is_single<Real>) {
      if (sweep.kind == primal_step) return over_slices<Form, primal_step>(run, sweep);
      if (sweep.kind == dual_step) return over_slices<Form, dual_step>(run, sweep);
      if (sweep.kind == multiply_absolute) return over_slices<Form, multiply_absolute>(run, sweep);
    }
    return over_slices<Form, multiply>(run, sweep);
  }
};

}  // namespace
}  // namespace aapdlp
