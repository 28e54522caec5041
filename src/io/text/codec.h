#pragma once

#include <memory>
#include <span>
#include <stdexcept>
#include <string_view>

namespace aapdlp::text {

enum class Compression { none, gzip, bzip2, xz, zstd };

/// Input that cannot be turned into text. The message gives the cause; Input adds the file.
class StreamFault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One compressed stream, being read or written.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  /// Converts what it can and moves the front of `in` and `out`, each under 4 GiB, past what it
  /// used. `last` tells an encoder that no input follows. True once the stream is complete.
  virtual bool step(std::string_view& in, std::span<char>& out, bool last) = 0;
};

enum class Direction { decode, encode };

/// Null for Compression::none.
[[nodiscard]] std::unique_ptr<Codec> make_codec(Compression compression, Direction direction);

/// What the first bytes of a stream announce.
[[nodiscard]] Compression compression_of(std::string_view head);

}  // namespace aapdlp::text
