#pragma once

#include "kernels/sweep.h"

namespace aapdlp {
namespace {  // NOLINT(cert-dcl59-cpp,google-build-namespaces)

/// What the loops of one instruction set share.
template <class Vector>
struct Simd {
  static constexpr std::size_t width = sizeof(Vector) / sizeof(double);
  static constexpr std::size_t parts = lanes / width;

  struct CacheLine {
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
  /// In an order that does not depend on the width.
  static double total(const CacheLine& line) {
    const auto at = [&](std::size_t lane) { return line.part[lane / width][lane % width]; };
    return ((at(0) + at(4)) + (at(2) + at(6))) + ((at(1) + at(5)) + (at(3) + at(7)));
  }
};

}  // namespace
}  // namespace aapdlp
