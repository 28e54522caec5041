#pragma once

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>
#include <string_view>

#include "aapdlp/error.h"
#include "io/text/printable.h"
#include "io/text/readers.h"

// Any input must give either an Error or a result that keeps its header's promises.

namespace aapdlp::fuzz {

inline void require(bool holds, std::string_view promise) {
  if (holds) return;
  std::cerr << "broken promise: " << promise << '\n';
  std::abort();
}

inline void require_printable(const std::string& message) {
  require(printable(message) == message, "messages are printable");
}

/// Runs `parse` on the bytes, through the decoding that a file gets.
template <class Parse>
void with_input(const std::uint8_t* data, std::size_t size, Parse parse) {
  try {
    text::Input input(text::open_memory({reinterpret_cast<const char*>(data), size}), "input");
    parse(input);
    for (const std::string& notice : input.notices()) require_printable(notice);
  } catch (const Error& error) {
    require_printable(error.what());
  }
}

void check_model(const Lp& lp, bool named = true);

}  // namespace aapdlp::fuzz
