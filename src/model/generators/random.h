#pragma once

#include <cstdint>

namespace aapdlp::generators {

/// SplitMix64, as a tree of streams. `random.at(rows).at(i)` depends on the seed and those keys
/// alone, so any rank can draw what belongs to any row or column, in any order.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  [[nodiscard]] Random at(std::int64_t key) const {
    return Random(Random(state_).next() ^ Random(~static_cast<std::uint64_t>(key)).next());
  }

  /// From 0 up to, but not including, `limit`.
  std::int64_t below(std::int64_t limit) {
    return static_cast<std::int64_t>(next() % static_cast<std::uint64_t>(limit));
  }
  bool one_in(std::int64_t cases) { return below(cases) == 0; }

  /// A multiple of 2^-bits, from `low` up to `high`, which are such multiples too. Sums of
  /// products of short numbers are exact, and so the same in any order.
  double between(double low, double high, unsigned bits) {
    const auto scale = static_cast<double>(std::uint64_t{1} << bits);
    return low +
           static_cast<double>(below(static_cast<std::int64_t>((high - low) * scale))) / scale;
  }

 private:
  std::uint64_t next() {
    std::uint64_t v = state_ += 0x9e3779b97f4a7c15ULL;
    v = (v ^ (v >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    v = (v ^ (v >> 27U)) * 0x94d049bb133111ebULL;
    return v ^ (v >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace aapdlp::generators
