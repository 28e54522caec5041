#include "io/hdf5/writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "aapdlp/error.h"
#include "io/atomic_file.h"
#include "io/hdf5/reader.h"
#include "io/hdf5/seal.h"
#include "io/hdf5/skeleton.h"

namespace aapdlp::hdf5 {

Writer::Writer(const Comm& comm, std::string path, const Format& format)
    : comm_(comm), path_(std::move(path)), temporary_(temporary_name(path_)) {
  // An NFS client may widen a buffered write to a whole page, over another node's part of it.
  const bool one_node = OwnedComm::node_of(comm).view().size() == comm.size();
  const int flags = one_node ? O_WRONLY : O_WRONLY | O_DSYNC;
  on_root([&] {
    const std::filesystem::file_status status = std::filesystem::status(path_);
    if (exists(status) && !is_regular_file(status)) throw Error("it is not a regular file");
    skeleton_ = std::make_unique<Skeleton>(format);
    discard();  // ranks of a job that was given up may still hold the old one open
    file_.emplace(temporary_, flags | O_CREAT | O_EXCL);
  });
  try {
    on_all([&] {
      if (comm_.is_root()) return;
      try {
        file_.emplace(temporary_, flags);
      } catch (const Error& error) {
        throw Error("rank " + std::to_string(comm_.rank()) +
                    " cannot open it (all ranks must share its folder): " + error.what());
      }
    });
  } catch (const Error&) {
    discard();
    throw;
  }
}

Writer::~Writer() { discard(); }

void Writer::discard() const {
  // Usually there is no such file, and one that stays does no harm.
  if (comm_.is_root() && !temporary_.empty()) ::unlink(temporary_.c_str());
}

void Writer::on_all(const std::function<void()>& work) const {
  comm_.collectively([&] {
    try {
      work();
    } catch (const std::runtime_error& error) {
      throw Error("cannot write " + path_ + ": " + error.what());
    }
  });
}

void Writer::on_root(const std::function<void()>& work) const {
  on_all([&] {
    if (!comm_.is_root()) return;
    const Quiet quiet;
    work();
  });
}

void Writer::value(const std::string& name, double value) {
  on_root([&] { skeleton_->add_scalar(name, value); });
}

void Writer::value(const std::string& name, std::int64_t value) {
  on_root([&] { skeleton_->add_scalar(name, value); });
}

void Writer::value(const std::string& name, const std::string& value) {
  on_root([&] { skeleton_->add_text(name, value); });
}

template <class T, class Block>
void Writer::write_array(const std::string& name, std::size_t count, Block block) {
  constexpr std::int64_t step = 16 * block_length;  // parallel file systems like long writes
  const Extent mine = comm_.extent(count);
  const auto for_each_block = [&](const auto& use) {
    for (std::int64_t done = 0; done < mine.count; done += step) {
      use(block(done, std::min(step, mine.count - done)), mine.first + done);
    }
  };

  std::uint64_t sum = 0;
  on_all([&] {
    for_each_block([&](std::span<const T> part, std::int64_t at) { sum += checksum(part, at); });
  });
  sum = total_checksum(comm_, sum);
  std::int64_t offset = 0;
  on_root([&] { offset = skeleton_->add_array<T>(name, mine.total, sum); });
  comm_.broadcast(offset);
  on_all([&] {
    for_each_block([&](std::span<const T> part, std::int64_t at) {
      file_->write(offset + at * std::int64_t{sizeof(T)}, std::as_bytes(part));
    });
  });
}

template <class T>
void Writer::slices(const std::string& name, std::span<const T> local) {
  write_array<T>(name, local.size(), [&](std::int64_t first, std::int64_t count) {
    return local.subspan(first, count);
  });
}

template <class T>
void Writer::integers(const std::string& name, std::span<const T> local, std::int64_t shift) {
  std::vector<std::int64_t> wide;
  write_array<std::int64_t>(name, local.size(), [&](std::int64_t first, std::int64_t count) {
    wide.resize(count);
    for (std::int64_t k = 0; k < count; ++k) wide[k] = local[first + k] + shift;
    return std::span<const std::int64_t>(wide);
  });
}

void Writer::finish() {
  on_root([&] { write_sealed(*file_, skeleton_->finish()); });
  on_all([&] { file_->sync_and_close(); });
  try {
    Reader(comm_, temporary_).verify();
  } catch (const Error& error) {
    throw Error("cannot write " + path_ + ", as it does not read back: " + error.what());
  }
}

void Writer::publish() {
  comm_.on_root([&] { aapdlp::publish(temporary_, path_); });
  temporary_.clear();
}

template void Writer::slices(const std::string&, std::span<const double>);
template void Writer::slices(const std::string&, std::span<const char>);
template void Writer::integers(const std::string&, std::span<const std::int32_t>, std::int64_t);
template void Writer::integers(const std::string&, std::span<const std::int64_t>, std::int64_t);

}  // namespace aapdlp::hdf5
