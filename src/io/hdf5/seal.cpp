#include "io/hdf5/seal.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>

#include "aapdlp/error.h"
#include "io/hdf5/format.h"

namespace aapdlp::hdf5 {
namespace {

static_assert(std::endian::native == std::endian::little, "the seal is stored little-endian");

constexpr std::array<char, 8> seal_mark{'a', 'a', 'p', 'd', 'l', 'p', '\0', '\1'};

/// The last bytes of a file. The list of holes comes just before.
struct Footer {
  std::int64_t holes = 0;
  std::uint64_t sum = 0;  ///< of all bytes before the footer and outside the holes
  std::array<char, 8> mark = seal_mark;
};

[[noreturn]] void throw_damaged() {
  throw Error("the file is damaged: its structure does not match its checksum");
}

/// The checksum of the first `size` bytes outside `holes`, which `fetch` gives block by block.
std::uint64_t checksum_around(
    std::vector<Region> holes, std::int64_t size,
    const std::function<void(std::int64_t, std::span<std::byte>)>& fetch) {
  holes.push_back({size, size});
  std::vector<std::byte> block;
  std::uint64_t sum = 0;
  std::int64_t at = 0;
  for (const Region& hole : holes) {
    if (hole.begin < at || hole.end < hole.begin || hole.end > size) throw_damaged();
    for (; at < hole.begin; at += std::ssize(block)) {
      block.resize(std::min(block_length, hole.begin - at));
      fetch(at, block);
      sum += checksum<std::byte>(block, at);
    }
    at = hole.end;
  }
  return sum;
}

}  // namespace

void write_sealed(const RawFile& file, const Image& image) {
  const std::span<const std::byte> list = std::as_bytes(std::span(image.holes));
  const auto copy_out = [&](std::int64_t offset, std::span<std::byte> block) {
    image.read(offset, block);
    file.write(offset, block);
  };
  const Footer footer{
      .holes = std::ssize(image.holes),
      .sum = checksum_around(image.holes, image.size, copy_out) + checksum(list, image.size)};
  file.write(image.size, list);
  file.write(image.size + std::ssize(list), std::as_bytes(std::span(&footer, 1)));
}

bool check_seal(const RawFile& file) {
  constexpr std::int64_t most_holes = 1 << 20;
  const std::int64_t end = file.size() - std::int64_t{sizeof(Footer)};
  if (end < 0) return false;
  Footer footer;
  file.read(end, std::as_writable_bytes(std::span(&footer, 1)));
  if (footer.mark != seal_mark) return false;

  if (footer.holes < 0 || footer.holes > std::min(most_holes, end / std::int64_t{sizeof(Region)})) {
    throw_damaged();
  }
  std::vector<Region> holes(footer.holes);
  const std::span<std::byte> list = std::as_writable_bytes(std::span(holes));
  file.read(end - std::ssize(list), list);
  const auto fetch = [&](std::int64_t at, std::span<std::byte> block) { file.read(at, block); };
  if (checksum_around(holes, end, fetch) != footer.sum) throw_damaged();
  return true;
}

}  // namespace aapdlp::hdf5
