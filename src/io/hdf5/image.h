#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "io/hdf5/handle.h"

namespace aapdlp::hdf5 {

/// The bytes of a file from `begin` up to `end`.
struct Region {
  std::int64_t begin = 0;
  std::int64_t end = 0;
};

/// A file in memory that takes room only for what was written to it.
struct Image {
  struct Piece {
    std::int64_t offset;
    std::vector<std::byte> bytes;
  };

  std::int64_t size = 0;
  std::vector<Piece> pieces;  ///< in the order of writing, so that the later wins
  std::vector<Region> holes;  ///< left for the long arrays

  /// What was never written reads as zero.
  void read(std::int64_t offset, std::span<std::byte> bytes) const;
};

/// Makes files that are created with the property list `access` go into `image`. The image and
/// the driver that is returned must outlive them.
[[nodiscard]] Handle write_into(Image& image, hid_t access);

}  // namespace aapdlp::hdf5
