#pragma once

#include <array>
#include <cstdint>

#include "parallel/comm.h"

namespace aapdlp {

/// A sum of doubles that is not rounded until it is read, so that the order of its terms cannot
/// matter. It is a fixed-point number over the whole range of a double (Kulisch's accumulator).
class ExactSum {
 public:
  ExactSum& operator+=(double term);
  ExactSum& operator+=(const ExactSum& other);
  /// Adds those of the other ranks. Collective.
  void allreduce(const Comm& comm);

  explicit operator double() const;

 private:
  static constexpr int digit_bits = 24;  // which leaves room for 2^39 terms without a carry

  std::array<std::int64_t, 2112 / digit_bits + 2> digits_{};
  double not_finite_ = 0;
};

}  // namespace aapdlp
