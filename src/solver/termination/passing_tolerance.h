#pragma once

#include <cmath>

namespace aapdlp {

/// The least tolerance of one digit that is above a positive error, for advice to the user.
[[nodiscard]] inline double passing_tolerance(double error) {
  const double digit = std::pow(10, std::floor(std::log10(error)));
  return (std::floor(error / digit) + 1) * digit;
}

}  // namespace aapdlp
