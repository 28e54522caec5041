#include "io/hdf5/checkpoint_file.h"

#include <unistd.h>

#include <filesystem>
#include <utility>

#include "aapdlp/error.h"
#include "io/hdf5/reader.h"
#include "io/hdf5/writer.h"
#include "io/temporary_name.h"

namespace aapdlp {
namespace {

class Saver final : public Archive {
 public:
  Saver(const Comm& comm, hdf5::Writer& writer) : is_root_(comm.is_root()), writer_(writer) {}

  [[nodiscard]] bool loading() const override { return false; }
  [[nodiscard]] bool has(const std::string& /*name*/) const override { return false; }
  void value(const std::string& name, double& value) override { writer_.value(name, value); }
  void value(const std::string& name, std::int64_t& value) override { writer_.value(name, value); }
  void value(const std::string& name, std::string& value) override { writer_.value(name, value); }
  void value(const std::string& name, std::vector<double>& values) override {
    slices(name, is_root_ ? std::span(values) : std::span<double>());
  }
  void slices(const std::string& name, std::span<double> local) override {
    // What users read, such as x and y, is always of one type.
    if (name.starts_with("state/")) {
      writer_.compact_slices(name, local);
    } else {
      writer_.slices<double>(name, local);
    }
  }

 private:
  bool is_root_;
  hdf5::Writer& writer_;
};

class Loader final : public SavedCheckpoint {
 public:
  explicit Loader(hdf5::Reader reader) : reader_(std::move(reader)) {}

  [[nodiscard]] const std::string& path() const override { return reader_.path(); }
  [[nodiscard]] bool loading() const override { return true; }
  [[nodiscard]] bool has(const std::string& name) const override { return reader_.has(name); }
  void value(const std::string& name, double& value) override {
    value = reader_.scalar<double>(name);
  }
  void value(const std::string& name, std::int64_t& value) override {
    value = reader_.scalar<std::int64_t>(name);
  }
  void value(const std::string& name, std::string& value) override { value = reader_.text(name); }
  void value(const std::string& name, std::vector<double>& values) override {
    values = reader_.whole(name);
  }
  void slices(const std::string& name, std::span<double> local) override {
    reader_.slices(name, local);
  }

 private:
  hdf5::Reader reader_;
};

std::string previous_name(const std::string& path) { return path + ".prev"; }

bool is_there(const std::string& path) {
  std::error_code ignored;  // a file that cannot be examined fails, by name, when it is opened
  return std::filesystem::status(path, ignored).type() != std::filesystem::file_type::not_found;
}

bool exists(const Comm& comm, const std::string& path) {
  return comm.any(comm.is_root() && is_there(path));
}

bool has_contents(const std::string& path) {
  std::error_code failure;
  return std::filesystem::file_size(path, failure) > 0 && !failure;
}

/// If `path` is a sound HDF5 file of another kind, such as a model: the reason not to replace it.
std::optional<std::string> objection_to_replacing(const std::string& path) {
  std::string kind;
  try {
    kind = hdf5::Reader(Comm(MPI_COMM_SELF), path).kind();
  } catch (const Error&) {
    return std::nullopt;
  }
  if (kind == hdf5::checkpoint_format.kind) return std::nullopt;
  return path + ": it is " + (kind.empty() ? "" : "an " + kind.substr(0, 40) + ", ") +
         "not an aapdlp checkpoint";
}

void rename_file(const std::string& from, const std::string& to) {
  std::error_code failure;
  std::filesystem::rename(from, to, failure);
  if (failure) throw Error("cannot write " + to + ": " + failure.message());
}

/// Keeps the file at `path` as `name` too, for a reader must find `path` until it is replaced.
/// Only where the file system has no hard links is it renamed.
void keep_as(const std::string& path, const std::string& name) {
  const TemporaryName second(name);
  rename_file(::link(path.c_str(), second.name().c_str()) == 0 ? second.name() : path, name);
}

/// The checkpoint at `path`, or nothing and the cause in `damage`. A file of another kind or a
/// later version is not damaged, and is an Error.
std::optional<hdf5::Reader> open_if_sound(const Comm& comm, const std::string& path,
                                          std::string& damage) {
  const auto succeeds = [&](const auto& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      damage = error.what();
      return false;
    }
  };
  std::optional<hdf5::Reader> reader;
  if (!succeeds([&] { reader.emplace(comm, path); })) return std::nullopt;
  reader->require_format(hdf5::checkpoint_format);
  if (reader->kind().empty()) reader->fail("it is not an aapdlp checkpoint");
  if (!succeeds([&] { reader->verify(); })) return std::nullopt;
  return reader;
}

}  // namespace

std::unique_ptr<SavedCheckpoint> open_checkpoint(const Comm& comm, const std::string& path,
                                                 std::vector<std::string>& warnings) {
  std::string fault = path + " is missing";
  const bool has_newest = exists(comm, path);
  if (has_newest) {
    if (auto reader = open_if_sound(comm, path, fault)) {
      return std::make_unique<Loader>(std::move(*reader));
    }
  }
  const std::string previous = previous_name(path);
  std::string previous_fault = previous + " is missing";
  if (exists(comm, previous)) {
    if (auto reader = open_if_sound(comm, previous, previous_fault)) {
      warnings.push_back(fault + "; using the previous checkpoint, " + previous);
      return std::make_unique<Loader>(std::move(*reader));
    }
  } else if (!has_newest) {
    return nullptr;
  }
  throw Error("there is no sound checkpoint: " + fault + "; " + previous_fault);
}

CheckpointFile::CheckpointFile(const Comm& comm, std::string path)
    : comm_(comm), path_(std::move(path)) {
  comm_.on_root([&] {
    claim_.emplace(path_);
    remove_temporaries(path_);
    remove_temporaries(previous_name(path_));
  });
}

std::unique_ptr<SavedCheckpoint> CheckpointFile::resume(std::vector<std::string>& warnings) {
  std::unique_ptr<SavedCheckpoint> found = open_checkpoint(comm_, path_, warnings);
  if (found) newest_ = found->path() == path_ ? Newest::sound : Newest::damaged;
  return found;
}

std::optional<std::string> CheckpointFile::name_for_earlier() {
  std::string name;
  comm_.on_root([&] {
    if (!has_contents(path_) && !has_contents(previous_name(path_))) return;
    if (!objection_to_replacing(path_)) name = choose_name_for_earlier();
  });
  comm_.broadcast(name);
  return name.empty() ? std::nullopt : std::optional(name);
}

const std::string& CheckpointFile::choose_name_for_earlier() {
  for (int number = 1; name_for_earlier_.empty(); ++number) {
    const std::string name = path_ + ".old" + std::to_string(number);
    if (!has_contents(name) && !has_contents(previous_name(name))) name_for_earlier_ = name;
  }
  return name_for_earlier_;
}

void CheckpointFile::write(const std::function<void(Archive&)>& save) {
  hdf5::Writer writer(comm_, path_, hdf5::checkpoint_format);
  Saver saver(comm_, writer);
  save(saver);
  writer.finish();
  comm_.on_root([&] { make_way(); });
  writer.publish();
  newest_ = Newest::sound;
  require_held();  // by which the claim knows the new file for ours
}

void CheckpointFile::require_held() {
  comm_.on_root([&] { claim_->require_held(); });
}

/// Keeps what is worth keeping of the file that is about to be replaced.
void CheckpointFile::make_way() {
  claim_->require_held();
  const std::string previous = previous_name(path_);
  if (newest_ == Newest::of_earlier_run) {
    if (const auto objection = objection_to_replacing(path_)) throw Error(*objection);
    if (has_contents(path_)) keep_as(path_, choose_name_for_earlier());
    if (has_contents(previous)) rename_file(previous, previous_name(choose_name_for_earlier()));
  } else if (newest_ == Newest::sound && is_there(path_)) {
    keep_as(path_, previous);
  }
}

void write_checkpoint(const Comm& comm, const std::string& path,
                      const std::function<void(Archive&)>& save) {
  CheckpointFile(comm, path).write(save);
}

}  // namespace aapdlp
