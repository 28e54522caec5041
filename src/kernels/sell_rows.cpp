#include "kernels/sell_rows.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>
#include <type_traits>
#include <utility>

#include "kernels/single_frame.h"
#include "parallel/expects.h"
#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

/// Whether most entries lie near the one that their lane had read a slice before. The hardware then
/// does the prefetching.
bool reads_in_streams(const SellDraft& draft) {
  constexpr std::size_t spacing = 16;  // of the slices that are sampled
  constexpr Index near = 64;
  std::size_t sampled = 0;
  std::size_t in_streams = 0;
  for (std::size_t s = 1; s < draft.slices.size(); s += spacing) {
    const Slice& slice = draft.slices[s];
    const Slice& before = draft.slices[s - 1];
    if (slice.width == Slice::long_rows) {
      sampled += lanes * (draft.long_starts[slice.start + lanes] - draft.long_starts[slice.start]);
      continue;
    }
    sampled += slice.width * lanes;
    if (slice.width != before.width) continue;
    for (std::size_t at = 0; at < slice.width * lanes; ++at) {
      in_streams += std::abs(draft.index[slice.start * lanes + at] -
                             draft.index[before.start * lanes + at]) <= near;
    }
  }
  return 4 * in_streams >= 3 * sampled;
}

IndexFormat form_for(std::size_t input_size, const SellDraft& draft) {
  constexpr std::size_t fits_the_cache = std::size_t{1} << 18U;
  expects(input_size <= UINT32_MAX, "the Exchange has refused a longer vector");
  if (input_size <= std::size_t{1} << 16U) return IndexFormat::bits16;
  if (input_size <= fits_the_cache) return IndexFormat::bits24;
  if (input_size > std::size_t{1} << 24U) return IndexFormat::bits32_prefetched;
  return reads_in_streams(draft) ? IndexFormat::bits24 : IndexFormat::bits24_prefetched;
}

/// Finds cache lines of doubles that have been seen before. It may miss some, which is harmless.
class LineIndex {
 public:
  /// The number of a cache line of `known` that equals `line`, or else `number`, where it is to be
  /// put. Line 0 of `known` must hold a line that has been seen, or this one.
  [[gnu::always_inline]] std::uint32_t first_like(const double* line, const double* known,
                                                  std::uint32_t number) {
    const Half front = bits_of(line);
    const Half back = bits_of(line + lanes / 2);
    // Simple numbers differ in their top 16 bits only, so each lane's are shifted differently.
    constexpr Half shifts{0, 16, 32, 48};
    const Half mixed = (front ^ (back >> 7U) ^ (back << 9U)) >> shifts;
    const std::uint64_t hash = (mixed[0] ^ mixed[2]) ^ (mixed[1] ^ mixed[3]);
    std::uint32_t& seen = seen_[((hash ^ (hash >> 29U)) * 0x9e3779b97f4a7c15ULL) >> (64 - bits)];
    const double* const candidate = known + seen * lanes;
    const Half differs = (front ^ bits_of(candidate)) | (back ^ bits_of(candidate + lanes / 2));
    return seen = ((differs[0] | differs[2]) | (differs[1] | differs[3])) == 0 ? seen : number;
  }

 private:
  using Half = std::uint64_t __attribute__((vector_size(lanes / 2 * sizeof(double))));
  static constexpr unsigned bits = 11;

  [[gnu::always_inline]] static const Half& bits_of(const double* values) {
    using Aliasing = Half __attribute__((may_alias));
    return *reinterpret_cast<const Aliasing*>(values);
  }

  std::array<std::uint32_t, std::size_t{1} << bits> seen_{};
};

/// Points each slice's `member` at the first cache line of `vector` that equals its own.
void share_equal_lines(const double* vector, std::uint32_t Slice::*member,
                       std::vector<Slice>& slices) {
  with_widest_simd([vector, member, slice = slices.data(), count = slices.size()] {
    LineIndex index;
    for (std::uint32_t s = 0; s < count; ++s) {
      slice[s].*member = index.first_like(vector + s * lanes, vector, s);
    }
  });
}

}  // namespace

SellRows::SellRows(SellDraft draft, std::size_t input_size, const RowVectors& vectors,
                   const std::optional<CoupledRange>& coupled,
                   std::optional<std::size_t> first_grouped)
    : form_(form_for(input_size, draft)),
      slices_(std::move(draft.slices)),
      long_starts_(std::move(draft.long_starts)),
      interior_slices_(draft.interior_slices),
      first_coupled_(coupled ? coupled->first / lanes : interior_slices_),
      end_coupled_(coupled ? coupled->end / lanes : interior_slices_),
      first_grouped_(first_grouped ? *first_grouped / lanes : slices_.size()),
      nonzeros_(draft.nonzeros()),
      values_(std::move(draft.value)),
      lists_(slices_.size()) {
  share_equal_values();
  if (form_ == IndexFormat::bits16) {
    pack_indices<2>(draft.index);
  } else if (form_ == IndexFormat::bits32_prefetched) {
    pack_indices<4>(draft.index);
  } else {
    pack_indices<3>(draft.index);
  }
  if (vectors.lower == nullptr) return;
  if (vectors.cost != nullptr) share_equal_lines(vectors.cost, &Slice::cost, slices_);
  share_equal_lines(vectors.lower, &Slice::lower, slices_);
  share_equal_lines(vectors.upper, &Slice::upper, slices_);
}

template <std::size_t Bytes>
void SellRows::pack_indices(const Buffer<Index>& index) {
  static_assert(std::endian::native == std::endian::little, "the sweeps read indices from words");
  constexpr std::size_t read_past_the_end = 2 * lines_ahead * lanes;  // by the prefetch
  indices_.resize((index.size() + read_past_the_end) * Bytes);
  with_widest_simd([to = indices_.data(), from = index.data(), count = index.size()] {
    for (std::size_t at = 0; at < count; ++at) {
      const auto packed =
          static_cast<std::conditional_t<Bytes == 2, std::uint16_t, std::uint32_t>>(from[at]);
      std::memcpy(to + at * Bytes, &packed, sizeof packed);  // the next overwrites a fourth byte
    }
  });
  std::fill_n(&indices_[index.size() * Bytes], read_past_the_end * Bytes, std::byte{});
}

void SellRows::share_equal_values() {
  value_lines_.resize(values_.size() / lanes);
  const std::size_t kept = with_widest_simd(
      [values = values_.data(), shared = value_lines_.data(), lines = value_lines_.size()] {
        LineIndex index;
        std::uint32_t distinct = std::min<std::size_t>(lines, 1);
        for (std::size_t line = 0; line < lines; ++line) {
          shared[line] = index.first_like(values + line * lanes, values, distinct);
          if (shared[line] != distinct) continue;
          std::memmove(values + distinct++ * lanes, values + line * lanes, lanes * sizeof(double));
        }
        return distinct * lanes;
      });
  if (kept == values_.size() && form_ >= IndexFormat::bits24_prefetched) {
    value_lines_ = Buffer<std::uint32_t>();
  }
  values_.resize(kept);
  if (kept < values_.capacity() / 2) values_.shrink_to_fit();
}

bool SellRows::round_values() {
  if (single_values_.size() == values_.size()) return fits_single_;
  single_values_.resize(values_.size());
  const auto [misfits] = sums_over(
      0, values_.size(), [from = values_.data(), to = single_values_.data()](std::size_t i) {
        to[i] = static_cast<float>(from[i]);
        const bool fits = (from[i] == 0) | is_in_single_range(std::abs(from[i]));
        return std::array{fits ? 0.0 : 1.0};
      });
  return fits_single_ = misfits == 0;
}

void SellRows::list_all() {
  std::iota(lists_.begin(), lists_.end(), 0);
  listed_ = {first_coupled_, first_grouped_ - end_coupled_};
}

double SellRows::flops(Visit visit, double per_row) const {
  const auto slices = static_cast<double>(slices_.size());
  const double all = 2 * static_cast<double>(nonzeros_) + per_row * lanes * slices;
  if (visit != Visit::listed || slices_.empty()) return all;
  const std::size_t unlisted = end_coupled_ - first_coupled_ + slices_.size() - first_grouped_;
  return all * static_cast<double>(listed_[0] + listed_[1] + unlisted) / slices;
}

SliceRun SellRows::run(std::size_t first, std::size_t end, std::size_t* listed) {
  return {.slices = slices_.data(),
          .first = first,
          .end = end,
          .list = lists_.data() + first,
          .listed = listed,
          .indices = indices_.data(),
          .value_lines = value_lines_.data(),
          .long_starts = long_starts_.data(),
          .values = values_.data(),
          .single_values = single_values_.data(),
          .form = form_};
}

}  // namespace aapdlp
