#include "io/text/output.h"

#include <array>
#include <charconv>

namespace aapdlp::text {
namespace {

constexpr std::size_t flush_bytes = std::size_t{1} << 17;

}  // namespace

Output::Output(const std::string& path, Compression compression)
    : file_(path), codec_(make_codec(compression, Direction::encode)) {
  if (codec_) packed_.resize(flush_bytes);
}

Output& Output::operator<<(std::string_view text) {
  buffer_ += text;
  return *this;
}

Output& Output::operator<<(double value) {
  std::array<char, 32> digits{};
  const char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr;
  return *this << std::string_view(digits.data(), end);
}

Output& Output::padded(std::string_view text, std::size_t width) {
  buffer_ += text;
  if (text.size() < width) buffer_.append(width - text.size(), ' ');
  return *this;
}

void Output::end_line() {
  buffer_ += '\n';
  if (buffer_.size() >= flush_bytes) flush(false);
  line_start_ = buffer_.size();
}

void Output::flush(bool last) {
  if (codec_) {
    std::string_view left = buffer_;
    for (bool done = false; !done;) {
      std::span<char> room = packed_;
      const bool complete = codec_->step(left, room, last);
      file_.write({packed_.data(), packed_.size() - room.size()});
      done = last ? complete : left.empty();
    }
  } else {
    file_.write(buffer_);
  }
  buffer_.clear();
}

void Output::commit() {
  flush(true);
  file_.commit();
}

}  // namespace aapdlp::text
