#pragma once

#include <type_traits>

#include "kernels/sweep.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

/// What the loops of one instruction set share.
template <class Vector>
struct Simd {
  using Real = std::remove_cvref_t<decltype(Vector{}[0])>;
  static constexpr std::size_t width = sizeof(Vector) / sizeof(Real);
  static constexpr std::size_t parts = lanes / width;

  struct CacheLine {
    Vector part[parts];  // NOLINT(modernize-avoid-c-arrays)
  };

  static Vector load(const Real* from) {
    Vector v;
    __builtin_memcpy(&v, __builtin_assume_aligned(from, sizeof v), sizeof v);
    return v;
  }
  static void store(Real* to, Vector v) {
    __builtin_memcpy(__builtin_assume_aligned(to, sizeof v), &v, sizeof v);
  }
  /// In an order that does not depend on the width.
  static Real total(const CacheLine& line) {
    const auto at = [&](std::size_t lane) { return line.part[lane / width][lane % width]; };
    return ((at(0) + at(4)) + (at(2) + at(6))) + ((at(1) + at(5)) + (at(3) + at(7)));
  }
};

}  // namespace
}  // namespace aapdlp
