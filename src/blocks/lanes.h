#pragma once

#include <array>
#include <cstring>

// Four doubles in one register, or in two where they are narrower; the bits are the same. They go
// by reference, since a by-value calling convention would depend on the instruction set.

namespace aapdlp {

using Lanes = double __attribute__((vector_size(4 * sizeof(double))));

inline void load(const std::array<double, 4>& from, Lanes& to) {
  std::memcpy(&to, from.data(), sizeof to);
}

inline void load(const std::array<float, 4>& from, Lanes& to) {
  to = Lanes{from[0], from[1], from[2], from[3]};
}

inline void store(const Lanes& from, std::array<double, 4>& to) {
  std::memcpy(to.data(), &from, sizeof from);
}

}  // namespace aapdlp
