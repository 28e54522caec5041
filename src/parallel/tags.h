#pragma once

namespace aapdlp {

// The tag of each kind of point-to-point message, so that no two kinds share one.
inline constexpr int transfer_tag = 1;
inline constexpr int reduction_tag = 2;
inline constexpr int failure_tag = 3;
inline constexpr int dissemination_tag = 4;

}  // namespace aapdlp
