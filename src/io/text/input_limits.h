#pragma once

#include <cstdint>

// What text input may not exceed. docs/formats.md lists the same figures.

namespace aapdlp::text {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

inline constexpr std::size_t max_line_bytes = 16 * mebibyte;
inline constexpr std::size_t max_name_bytes = 65'535;
/// Of rows, and of columns.
inline constexpr std::int64_t max_names = 2'000'000'000;
inline constexpr std::uint64_t max_text_bytes = std::uint64_t{1} << 40;

/// Beyond its first `unchecked_expansion_bytes` of text, a stream may expand this many times.
inline constexpr std::uint64_t max_expansion = 500;
inline constexpr std::uint64_t unchecked_expansion_bytes = 64 * mebibyte;
inline constexpr int max_window_log2 = 28;

}  // namespace aapdlp::text
