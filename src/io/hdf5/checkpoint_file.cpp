#include "io/hdf5/checkpoint_file.h"

#include <filesystem>
#include <optional>
#include <utility>

#include "aapdlp/error.h"
#include "io/hdf5/reader.h"
#include "io/hdf5/writer.h"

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
    writer_.slices<double>(name, local);
  }

 private:
  bool is_root_;
  hdf5::Writer& writer_;
};

class Loader final : public Archive {
 public:
  explicit Loader(hdf5::Reader reader) : reader_(std::move(reader)) {}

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

bool exists(const Comm& comm, const std::string& path) {
  bool found = false;
  comm.on_root([&] {
    std::error_code ignored;  // a file that cannot be examined fails, by name, when it is opened
    found = std::filesystem::status(path, ignored).type() != std::filesystem::file_type::not_found;
  });
  return comm.any(found);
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

void write_checkpoint(const Comm& comm, const std::string& path,
                      const std::function<void(Archive&)>& save) {
  hdf5::Writer writer(comm, path, hdf5::checkpoint_format);
  Saver saver(comm, writer);
  save(saver);
  writer.finish();

  // A damaged file must not take the place of the sound one before it.
  std::string damage;
  const std::string previous = previous_name(path);
  if (exists(comm, path) && (open_if_sound(comm, path, damage) || !exists(comm, previous))) {
    comm.on_root([&] {
      std::error_code failure;
      std::filesystem::rename(path, previous, failure);
      if (failure) throw Error("cannot write " + previous + ": " + failure.message());
    });
  }
  writer.publish();
}

std::unique_ptr<Archive> open_checkpoint(const Comm& comm, const std::string& path,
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

}  // namespace aapdlp
