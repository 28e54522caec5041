#include "parallel/exact_sum.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace aapdlp {
namespace {

constexpr int fraction_bits = 52;
constexpr int least_exponent = -1074;

}  // namespace

ExactSum& ExactSum::operator+=(double term) {
  if (!std::isfinite(term)) {
    not_finite_ += term;
    return *this;
  }
  // term = sign * mantissa * 2^(place + least_exponent)
  const auto bits = std::bit_cast<std::uint64_t>(std::abs(term));
  const std::uint64_t place = std::max<std::uint64_t>(bits >> fraction_bits, 1) - 1;
  const std::uint64_t mantissa = bits - (place << fraction_bits);
  const std::int64_t sign = term < 0 ? -1 : 1;

  std::int64_t* digit = &digits_[place / digit_bits];
  const auto add = [&](std::uint64_t low_bits) {
    *digit++ += sign * static_cast<std::int64_t>(low_bits % (1U << digit_bits));
  };
  const std::uint64_t shift = place % digit_bits;
  add(mantissa << shift);
  for (std::uint64_t rest = mantissa >> (digit_bits - shift); rest != 0; rest >>= digit_bits)
    add(rest);
  return *this;
}

ExactSum& ExactSum::operator+=(const ExactSum& other) {
  std::ranges::transform(digits_, other.digits_, digits_.begin(), std::plus<>());
  not_finite_ += other.not_finite_;
  return *this;
}

void ExactSum::allreduce(const Comm& comm) {
  comm.allreduce(digits_, Reduce::sum);
  not_finite_ = comm.reduced(not_finite_, Reduce::sum);
}

ExactSum::operator double() const {
  if (not_finite_ != 0) return not_finite_;
  // Once the carries are made, the digits of a positive number add up without cancellation.
  for (const std::int64_t sign : {1, -1}) {
    double size = 0;
    std::int64_t carry = 0;
    int exponent = least_exponent;
    for (const std::int64_t digit : digits_) {
      carry += sign * digit;
      size += std::ldexp(static_cast<double>(carry & ((1 << digit_bits) - 1)), exponent);
      carry >>= digit_bits;
      exponent += digit_bits;
    }
    if (carry >= 0) return static_cast<double>(sign) * size;
  }
  return 0;
}

}  // namespace aapdlp
