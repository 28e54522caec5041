#include "io/hdf5/reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <type_traits>

#include "aapdlp/error.h"
#include "parallel/narrowing.h"

namespace aapdlp::hdf5 {
namespace {

template <class T>
constexpr Element element_for = std::is_same_v<T, double> ? Element::real
                                : std::is_same_v<T, char> ? Element::byte
                                                          : Element::integer;

void compare_checksum(const std::string& name, std::optional<std::uint64_t> stored,
                      std::uint64_t found) {
  if (stored.value_or(found) == found) return;
  throw Error(
      fmt::format("the file is damaged or was edited: '{}' does not match its attribute '{}'", name,
                  checksum_attribute));
}

template <class Stored, class T>
void read_stored(const RawFile& file, std::int64_t start, std::int64_t first, std::span<T> block) {
  const std::int64_t offset = start + first * std::int64_t{sizeof(Stored)};
  if constexpr (std::is_same_v<Stored, T>) {
    file.read(offset, std::as_writable_bytes(block));
  } else {
    std::vector<Stored> stored(block.size());
    file.read(offset, std::as_writable_bytes(std::span(stored)));
    std::ranges::transform(stored, block.begin(), [](Stored v) { return static_cast<T>(v); });
  }
}

/// Reads elements from `first` on. Dataset::require has seen to it that they convert to T.
template <class T>
void read_placed(const RawFile& file, const Placement& at, std::int64_t first, std::span<T> block) {
  using Type = Placement::Type;
  if (at.type == Type::float64) read_stored<double>(file, at.offset, first, block);
  if (at.type == Type::float32) read_stored<float>(file, at.offset, first, block);
  if (at.type == Type::int64) read_stored<std::int64_t>(file, at.offset, first, block);
  if (at.type == Type::uint8) read_stored<std::uint8_t>(file, at.offset, first, block);
}

}  // namespace

void Reader::collectively(const std::function<void()>& work) const {
  comm_.collectively([&] {
    const Quiet quiet;
    try {
      work();
    } catch (const Error& error) {
      fail(error.what());
    }
  });
}

void Reader::on_root(const std::function<void()>& work) const {
  collectively([&] {
    if (comm_.is_root()) work();
  });
}

void Reader::fail(const std::string& fault) const { throw Error(path_ + ": " + fault); }

Dataset Reader::dataset(const std::string& name) const {
  const auto entry = entries_.find(name);
  if (entry == entries_.end()) throw Error("it has no dataset '" + name + "'");
  if (entry->second == Entry::link) {
    throw Error("'" + name + "' is a soft or external link, which is not followed");
  }
  return {file(), name};
}

Dataset Reader::array(const std::string& name, std::int64_t length, Element element) const {
  Dataset found = dataset(name);
  if (found.length() != length) {
    throw Error(
        fmt::format("'{}' has {} elements, and must have {}", name, found.length(), length));
  }
  found.require(element);
  return found;
}

std::int64_t Reader::length(const std::string& name) const {
  std::int64_t result = 0;
  on_root([&] {
    const Dataset found = dataset(name);
    if (found.is_scalar()) throw Error("'" + name + "' is a scalar, and must be an array");
    result = found.length();
  });
  comm_.broadcast(result);
  return result;
}

template <class T>
T Reader::scalar(const std::string& name) const {
  T value{};
  on_root([&] {
    const Dataset found = array(name, 1, element_for<T>);
    found.read<T>(0, {&value, 1});
    compare_checksum(name, found.stored_checksum(), checksum<T>({&value, 1}));
  });
  comm_.broadcast(value);
  return value;
}

std::string Reader::text(const std::string& name) const {
  std::string value;
  on_root([&] {
    const Dataset found = array(name, 1, Element::text);
    value = found.read_texts(0, 1)[0];
    compare_checksum(name, found.stored_checksum(), checksum<char>(value));
  });
  comm_.broadcast(value);
  return value;
}

std::vector<double> Reader::whole(const std::string& name) const {
  const std::int64_t count = length(name);
  int message = 0;
  collectively([&] { message = message_length(count); });
  std::vector<double> values = slices<double>(name, comm_.is_root() ? count : 0);
  collectively([&] { values.resize(count); });
  check_mpi(MPI_Bcast(values.data(), message, MPI_DOUBLE, 0, comm_.handle()));
  return values;
}

template <class T, class Use>
void Reader::scan(const std::string& name, std::size_t count, Use use) const {
  const Extent mine = comm_.extent(count);
  std::optional<std::uint64_t> stored;
  Placement placement;
  on_root([&] {
    const Dataset found = array(name, mine.total, element_for<T>);
    stored = found.stored_checksum();
    if (sealed_) placement = found.placement();
  });
  comm_.broadcast(placement);
  std::uint64_t sum = 0;
  collectively([&] {
    std::optional<Dataset> foreign;
    if (placement.type == Placement::Type::none && mine.count > 0) {
      foreign = array(name, mine.total, element_for<T>);
    }
    std::vector<T> block;
    for (std::int64_t done = 0; done < mine.count; done += block_length) {
      block.resize(std::min(block_length, mine.count - done));
      if (foreign) {
        foreign->read<T>(mine.first + done, block);
      } else {
        read_placed<T>(*raw_, placement, mine.first + done, block);
      }
      sum += checksum<T>(block, mine.first + done);
      use(block, done);
    }
  });
  sum = total_checksum(comm_, sum);
  on_root([&] { compare_checksum(name, stored, sum); });
}

template <class T>
std::vector<T> Reader::slices(const std::string& name, std::size_t count) const {
  std::vector<T> local;
  scan<T>(name, count, [&](const std::vector<T>& block, std::int64_t /*done*/) {
    local.reserve(count);  // only now is the file known to hold that many
    local.insert(local.end(), block.begin(), block.end());
  });
  return local;
}

void Reader::slices(const std::string& name, std::span<double> local) const {
  scan<double>(name, local.size(), [&](const std::vector<double>& block, std::int64_t done) {
    std::copy(block.begin(), block.end(), local.begin() + done);
  });
}

std::vector<Index> Reader::indices(const std::string& name, std::size_t count,
                                   std::int64_t limit) const {
  std::vector<Index> local;
  std::optional<std::int64_t> stray;  // reported last, since damage is the better explanation
  scan<std::int64_t>(name, count, [&](const std::vector<std::int64_t>& block, std::int64_t) {
    local.reserve(count);
    for (const std::int64_t index : block) {
      if (index < 0 || index >= limit) stray = stray.value_or(index);
      local.push_back(static_cast<Index>(index));
    }
  });
  collectively([&] {
    if (!stray) return;
    throw Error(fmt::format("'{}' holds the index {}, which must be at least 0 and below {}", name,
                            *stray, limit));
  });
  return local;
}

Names Reader::texts(const std::string& name, std::size_t count) const {
  const Extent mine = comm_.extent(count);
  Names local;
  collectively(
      [&] { local = array(name, mine.total, Element::text).read_texts(mine.first, mine.count); });
  return local;
}

void Reader::verify() const {
  on_root([&] {
    if (sealed_) return;
    // A program that opens the file for writing removes the seal, but all of it.
    haddr_t end = 0;
    hsize_t size = 0;
    check(H5Fget_eoa(file(), &end));
    check(H5Fget_filesize(file(), &size));
    if (size != end) throw Error("the file is damaged at its end");
  });
  for (const auto& entry : entries_) {
    if (entry.second == Entry::group) continue;
    const std::string& name = entry.first;
    Element element = Element::other;
    std::int64_t length = 0;
    on_root([&] {
      const Dataset found = dataset(name);
      if (!found.stored_checksum()) throw Error("'" + name + "' has lost its checksum");
      element = found.element();
      length = found.length();
    });
    comm_.broadcast(element);
    comm_.broadcast(length);
    const std::size_t count = even_share(length, comm_.rank(), comm_.size()).count;
    const auto drop = [](const auto& /*block*/, std::int64_t /*done*/) {};
    if (element == Element::text) {
      static_cast<void>(text(name));
    } else if (element == Element::integer) {
      scan<std::int64_t>(name, count, drop);
    } else {
      scan<double>(name, count, drop);  // a checkpoint's bytes are compact reals
    }
  }
}

template double Reader::scalar(const std::string&) const;
template std::int64_t Reader::scalar(const std::string&) const;
template std::vector<double> Reader::slices(const std::string&, std::size_t) const;
template std::vector<std::int64_t> Reader::slices(const std::string&, std::size_t) const;
template std::vector<char> Reader::slices(const std::string&, std::size_t) const;

}  // namespace aapdlp::hdf5
