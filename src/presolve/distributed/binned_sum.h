#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "presolve/numerics.h"

namespace aapdlp::presolve::distributed {

/// A sum of finite terms whose order cannot matter, and which is small enough to have one for each
/// column. Like an ExactSum it is a fixed-point number, but it keeps only the digits that reach 90
/// bits or more below its largest term. Digits lie at fixed places and never carry, so each is the
/// exact sum of the terms' digits at its place.
class BinnedSum {
 public:
  BinnedSum() = default;
  explicit BinnedSum(double term) : largest_(std::abs(term)) {
    if (term == 0) return;
    double rest = std::ldexp(term, -top_place() * digit_bits);
    for (std::int64_t& digit : digits_) {
      digit = static_cast<std::int64_t>(rest);
      rest = (rest - static_cast<double>(digit)) * base;
    }
  }

  BinnedSum operator+(const BinnedSum& other) const {
    if (largest_ < other.largest_) return other + *this;
    BinnedSum sum = *this;
    if (other.largest_ == 0) return sum;
    const int below = top_place() - other.top_place();
    for (int at = below; at < digit_count; ++at) sum.digits_[at] += other.digits_[at - below];
    return sum;
  }

  /// Zero if nothing but rounding is left of the terms.
  [[nodiscard]] double value() const {
    if (largest_ == 0) return 0;
    double sum = 0;
    for (const std::int64_t digit : digits_) sum = sum * base + static_cast<double>(digit);
    sum = std::ldexp(sum, (top_place() - digit_count + 1) * digit_bits);
    return std::abs(sum) <= rounding(largest_) ? 0 : sum;
  }

 private:
  static constexpr int digit_bits = 30;  // which leaves room for 2^33 terms
  static constexpr int digit_count = 4;
  static constexpr double base = 1 << digit_bits;

  /// The first digit counts powers of `base` to this.
  [[nodiscard]] int top_place() const {
    const int exponent = std::ilogb(largest_);
    return (exponent < 0 ? exponent - digit_bits + 1 : exponent) / digit_bits;
  }

  std::array<std::int64_t, digit_count> digits_{};
  double largest_ = 0;
};

}  // namespace aapdlp::presolve::distributed
