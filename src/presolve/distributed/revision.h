#pragma once

#include <cstdint>

namespace aapdlp {

/// Which reductions the distributed presolve has. A checkpoint's state belongs to one reduced
/// model, so it stores this number, and a revision must go on giving the same bits.
enum class PresolveRevision : std::uint8_t {
  basic = 1,    ///< empty, redundant and singleton rows, and fixing columns
  merging = 2,  ///< also forcing rows, doubleton equations, slacks and relieving columns
};

inline constexpr PresolveRevision latest_presolve_revision = PresolveRevision::merging;

}  // namespace aapdlp
