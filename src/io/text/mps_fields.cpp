#include "io/text/mps_fields.h"

#include <algorithm>

#include "io/text/words.h"

namespace aapdlp::text {
namespace {

bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

/// Walks a line by position, counted from 0.
template <bool by_character>
class Card {
 public:
  explicit Card(std::string_view line) : rest_(line) {}

  bool split(MpsFields& fields) {
    fields = {};
    if (!gap(1)) return false;
    fields.code = name(3);
    if (!gap(4)) return false;
    fields.owner = name(12);
    return gap(14) && entry(fields.entries[0], 22, 39, fields.rest) &&
           entry(fields.entries[1], 47, 0, fields.rest) && ends(fields.rest);
  }

 private:
  /// A name that ends at `name_end`, a number, and blanks as far as `next`.
  bool entry(MpsFields::Entry& into, std::size_t name_end, std::size_t next,
             std::string_view& comment) {
    if (rest_.empty()) return true;
    const Card before = *this;
    into.name = name(name_end);
    if (gap(name_end + 2)) {
      into.number = number();
      if (gap(next)) return true;
    }
    if (!into.name.starts_with('$')) return false;
    into = {};
    comment = trim_left(before.rest_);
    rest_ = {};
    return true;
  }

  std::string_view number() {
    constexpr std::size_t width = 12;
    const std::size_t blanks = rest_.size() - trim_left(rest_).size();
    if (blanks >= width) return {};
    const std::string_view word = take_word(rest_);
    at_ += blanks + word.size();
    return word;
  }

  /// Punched cards were numbered from position 72.
  bool ends(std::string_view& comment) {
    if (rest_.empty()) return true;
    if (const std::string_view text = trim_left(rest_); text.starts_with('$')) {
      comment = text;
      return true;
    }
    return gap(72);
  }

  std::string_view name(std::size_t end) { return trim(take(end)); }

  bool gap(std::size_t end) {
    const std::string_view text = take(end);
    return std::all_of(text.begin(), text.end(), [](char c) { return c == ' '; });
  }

  std::string_view take(std::size_t end) {
    if (end <= at_) return {};
    std::size_t length = 0;
    if constexpr (by_character) {
      for (; at_ < end && length < rest_.size(); ++at_) {
        for (++length; length < rest_.size() && is_continuation(rest_[length]);) ++length;
      }
    } else {
      length = std::min(end - at_, rest_.size());
    }
    at_ = end;
    const std::string_view text(rest_.data(), length);
    rest_.remove_prefix(length);
    return text;
  }

  std::string_view rest_;
  std::size_t at_ = 0;
};

}  // namespace

bool split_fixed(std::string_view line, MpsFields& fields) {
  while (!line.empty() && is_blank(line.back())) line.remove_suffix(1);
  if (line.find('\t') != std::string_view::npos) return false;
  if (Card<false>(line).split(fields)) return true;
  return std::any_of(line.begin(), line.end(), is_continuation) && Card<true>(line).split(fields);
}

MpsFields split_free(std::string_view line, bool has_code, bool has_owner) {
  MpsFields fields;
  if (has_code) fields.code = take_word(line);
  if (has_owner) fields.owner = take_word(line);
  for (MpsFields::Entry& entry : fields.entries) {
    entry.name = take_word(line);
    entry.number = take_word(line);
  }
  fields.rest = trim_left(line);
  return fields;
}

}  // namespace aapdlp::text
