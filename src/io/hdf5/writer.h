#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/hdf5/format.h"
#include "io/hdf5/raw_file.h"
#include "parallel/comm.h"

namespace aapdlp::hdf5 {

class Skeleton;

/// Writes a file under a temporary name, which is removed unless `publish` comes. Rank 0 lays the
/// file out, and every rank writes its own slices straight into place. No rank waits for another
/// inside HDF5 or MPI-IO, so any failure becomes an Error on all ranks. Every call is collective.
class Writer {
 public:
  Writer(const Comm& comm, std::string path, const Format& format);
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer();

  // Rank 0's value counts.
  void value(const std::string& name, double value);
  void value(const std::string& name, std::int64_t value);
  void value(const std::string& name, const std::string& value);

  /// An array of double or char, of which the ranks hold consecutive slices.
  template <class T>
  void slices(const std::string& name, std::span<const T> local);
  /// An array of 64-bit integers, `shift` more than those given. T is a 32- or 64-bit integer.
  template <class T>
  void integers(const std::string& name, std::span<const T> local, std::int64_t shift = 0);

  /// Syncs the file to disk, and reads all of it back against its checksums.
  void finish();
  /// Gives the finished file its name.
  void publish();

 private:
  /// `block(first, count)` gives that part of this rank's `count` elements.
  template <class T, class Block>
  void write_array(const std::string& name, std::size_t count, Block block);
  void on_all(const std::function<void()>& work) const;
  void on_root(const std::function<void()>& work) const;
  void discard() const;

  Comm comm_;
  std::string path_;
  std::string temporary_;
  std::optional<RawFile> file_;
  std::unique_ptr<Skeleton> skeleton_;  // on rank 0
};

}  // namespace aapdlp::hdf5
