#pragma once

#include <string_view>

// Comments by which our writers tell our readers what a format cannot say. Other solvers pass
// over them and read an equivalent model. Stored files hold them, so they never change.

namespace aapdlp::text {

/// MPS, after a RANGES line, with the two bounds that its right-hand side and range round to.
inline constexpr std::string_view exact_range_directive = "* aapdlp: exact bounds";
/// LP, between the two rows that stand for one with a range.
inline constexpr std::string_view upper_side_directive = "\\ aapdlp: the same row's upper bound";
/// LP, when the last column, fixed at 1, stands for the objective's constant.
inline constexpr std::string_view constant_directive = "\\ aapdlp: the last column is the constant";

}  // namespace aapdlp::text
