#include "io/text/nl_scanner.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <utility>

#include "aapdlp/error.h"
#include "io/text/codec.h"
#include "io/text/input_limits.h"
#include "io/text/numbers.h"
#include "io/text/printable.h"
#include "io/text/words.h"

namespace aapdlp::text {

NlScanner::NlScanner(std::unique_ptr<Source> raw, std::string_view name)
    : name_(printable(name)), buffer_(std::size_t{1} << 16) {
  try {
    source_ = decoded(std::move(raw));
  } catch (const StreamFault& fault) {
    fail_file(fault.what());
  }
}

bool NlScanner::refill() {
  bytes_before_buffer_ += std::exchange(end_, 0);
  next_ = 0;
  if (bytes_before_buffer_ > max_text_bytes) fail_file("it is longer than the limit of 1 TiB");
  try {
    end_ = source_->read(buffer_);
  } catch (const StreamFault& fault) {
    fail_file(fault.what());
  }
  return end_ > 0;
}

char NlScanner::peek() {
  if (!has_byte()) fail("the file ends here, so it is truncated");
  return buffer_[next_];
}

char NlScanner::take() {
  const char c = peek();
  ++next_;
  return c;
}

bool NlScanner::at_end() {
  while (!order_ && has_byte() && is_blank(peek())) line_ += take() == '\n' ? 1 : 0;
  return !has_byte();
}

bool NlScanner::has_field() {
  while (peek() != '\n' && is_blank(peek())) ++next_;
  return peek() != '\n' && peek() != '#';
}

char NlScanner::key() {
  static_cast<void>(at_end());
  return take();
}

std::string_view NlScanner::word() {
  if (!has_field()) fail("the line lacks a field");
  word_.clear();
  for (char c = peek(); !is_blank(c) && c != '#'; c = peek()) {
    if (word_.size() == max_name_bytes) fail("a field is longer than the limit of 65,535 bytes");
    word_ += c;
    ++next_;
  }
  return word_;
}

std::uint64_t NlScanner::binary(std::size_t bytes) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes; ++i) {
    const std::size_t place = order_ == std::endian::little ? i : bytes - 1 - i;
    bits |= std::uint64_t{static_cast<unsigned char>(take())} << (8 * place);
  }
  return bits;
}

std::int64_t NlScanner::integer(std::size_t bytes) {
  if (order_) {
    const std::uint64_t bits = binary(bytes);
    return bytes == 2 ? static_cast<std::int16_t>(bits) : static_cast<std::int32_t>(bits);
  }
  const std::string_view digits = word();
  const char* const end = digits.data() + digits.size();
  std::int64_t value = 0;
  const auto [stop, fault] = std::from_chars(digits.data(), end, value);
  if (fault != std::errc() || stop != end) fail(excerpt(digits) + " is not a whole number");
  return value;
}

std::int64_t NlScanner::up_to(std::int64_t most, std::string_view what) {
  const std::int64_t value = integer();
  if (value >= 0 && value <= most) return value;
  fail(most < 0 ? fmt::format("{} is {}, but the header counts none", what, value)
                : fmt::format("{} is {}, and must be from 0 to {}", what, value, most));
}

double NlScanner::real() {
  double value = 0;
  if (order_) {
    value = std::bit_cast<double>(binary(sizeof(double)));
    if (std::isnan(value)) fail(number_fault("NaN"));
  } else if (const std::string_view digits = word(); !parse_number(digits, value)) {
    fail(number_fault(digits));
  }
  return value;
}

std::string_view NlScanner::name() {
  if (!order_) return word();
  word_.resize(up_to(max_name_bytes, "the length of a name"));
  for (char& c : word_) c = take();
  return word_;
}

void NlScanner::end_line() {
  if (order_) return;
  if (has_field()) fail(fmt::format("the line has a field too many, {}", excerpt(word())));
  while (take() != '\n') {
  }
  ++line_;
}

void NlScanner::fail(std::string_view cause) {
  // Damage to compressed data shows as nonsense well before the checksum that proves it.
  try {
    source_->verify(unchecked_expansion_bytes / 2);
  } catch (const StreamFault& fault) {
    fail_file(fault.what());
  }
  throw Error(order_ ? fmt::format("{}, byte {}: {}", name_, bytes_before_buffer_ + next_, cause)
                     : fmt::format("{}, line {}: {}", name_, line_, cause));
}

void NlScanner::fail_file(std::string_view cause) const {
  throw Error(fmt::format("{}: {}", name_, cause));
}

}  // namespace aapdlp::text
