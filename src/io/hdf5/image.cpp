#include "io/hdf5/image.h"

#include <algorithm>
#include <limits>
#include <new>

namespace aapdlp::hdf5 {
namespace {

// An HDF5 file driver. Its callbacks are called from C, so none may throw.

struct Settings {
  Image* image;
};

struct OpenImage : H5FD_t {
  Image* image;
};

Image& image_of(const H5FD_t* file) { return *static_cast<const OpenImage*>(file)->image; }

H5FD_t* open_image(const char* /*name*/, unsigned /*flags*/, hid_t access, haddr_t /*limit*/) {
  const auto* settings = static_cast<const Settings*>(H5Pget_driver_info(access));
  return settings == nullptr ? nullptr : new (std::nothrow) OpenImage{{}, settings->image};
}

herr_t close_image(H5FD_t* file) {
  delete static_cast<OpenImage*>(file);
  return 0;
}

haddr_t get_size(const H5FD_t* file, H5FD_mem_t /*type*/) { return image_of(file).size; }

herr_t set_size(H5FD_t* file, H5FD_mem_t /*type*/, haddr_t size) {
  image_of(file).size = static_cast<std::int64_t>(size);
  return 0;
}

herr_t read_image(H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t offset,
                  std::size_t size, void* buffer) {
  image_of(file).read(static_cast<std::int64_t>(offset), {static_cast<std::byte*>(buffer), size});
  return 0;
}

herr_t write_image(H5FD_t* file, H5FD_mem_t /*type*/, hid_t /*transfer*/, haddr_t offset,
                   std::size_t size, const void* buffer) {
  const auto* bytes = static_cast<const std::byte*>(buffer);
  try {
    image_of(file).pieces.push_back({static_cast<std::int64_t>(offset), {bytes, bytes + size}});
  } catch (const std::bad_alloc&) {
    return -1;
  }
  return 0;
}

}  // namespace

void Image::read(std::int64_t offset, std::span<std::byte> bytes) const {
  std::fill(bytes.begin(), bytes.end(), std::byte{0});
  for (const Piece& piece : pieces) {
    const std::int64_t begin = std::max(offset, piece.offset);
    const std::int64_t end =
        std::min<std::int64_t>(offset + std::ssize(bytes), piece.offset + std::ssize(piece.bytes));
    if (begin >= end) continue;
    std::copy_n(&piece.bytes[begin - piece.offset], end - begin, &bytes[begin - offset]);
  }
}

Handle write_into(Image& image, hid_t access) {
  // Set by name, as the members differ from one release of HDF5 to the next.
  H5FD_class_t callbacks{};
#if H5_VERSION_GE(1, 13, 2)
  callbacks.version = H5FD_CLASS_VERSION;
  callbacks.value = 511;  // from the range that HDF5 leaves to unregistered drivers
#endif
  callbacks.name = "aapdlp_image";
  callbacks.maxaddr = std::numeric_limits<std::int64_t>::max();
  callbacks.fc_degree = H5F_CLOSE_WEAK;
  callbacks.fapl_size = sizeof(Settings);
  callbacks.open = open_image;
  callbacks.close = close_image;
  callbacks.get_eoa = get_size;
  callbacks.set_eoa = set_size;
  callbacks.get_eof = get_size;
  callbacks.read = read_image;
  callbacks.write = write_image;
  Handle driver(H5FDregister(&callbacks));
  const Settings settings{&image};
  check(H5Pset_driver(access, *driver, &settings));
  return driver;
}

}  // namespace aapdlp::hdf5
