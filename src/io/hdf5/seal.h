#pragma once

#include "io/hdf5/image.h"
#include "io/hdf5/raw_file.h"

// The seal follows the end of the HDF5 file proper, where HDF5 does not look. It holds a checksum
// of every byte outside the long arrays, so that damaged metadata is found before HDF5 parses it.
// HDF5 cuts the seal off when another program opens the file for writing.

namespace aapdlp::hdf5 {

/// Writes all of `image` but its holes, which must be in order, and then the seal.
void write_sealed(const RawFile& file, const Image& image);

/// Whether the file has a seal. Throws Error if it has one that does not match.
[[nodiscard]] bool check_seal(const RawFile& file);

}  // namespace aapdlp::hdf5
