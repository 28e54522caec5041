#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace aapdlp {

/// Named values on their way to or from a file. One function serves to save and to load an
/// object: each call writes its argument, or overwrites it. A slash in a name makes a group.
/// Every call is collective, and a failure is an Error on all ranks.
class Archive {
 public:
  virtual ~Archive() = default;

  [[nodiscard]] virtual bool loading() const = 0;
  /// Whether a file being loaded holds this value or group.
  [[nodiscard]] virtual bool has(const std::string& name) const = 0;

  // Small values that are the same on every rank. Loading resizes the string and the vector.
  virtual void value(const std::string& name, double& value) = 0;
  virtual void value(const std::string& name, std::int64_t& value) = 0;
  virtual void value(const std::string& name, std::string& value) = 0;
  virtual void value(const std::string& name, std::vector<double>& values) = 0;

  /// An array of which the ranks hold consecutive slices. Any split loads what any other saved;
  /// slices that do not add up to the stored length are an Error.
  virtual void slices(const std::string& name, std::span<double> local) = 0;
};

inline void serialise_flag(Archive& archive, const std::string& name, bool& flag) {
  std::int64_t number = flag ? 1 : 0;
  archive.value(name, number);
  flag = number != 0;
}

/// A small value that older checkpoints lack. Loading one of those leaves it as it is.
template <class Value>
void serialise_if_present(Archive& archive, const std::string& name, Value& value) {
  if (archive.loading() && !archive.has(name)) return;
  if constexpr (std::is_same_v<Value, bool>) {
    serialise_flag(archive, name, value);
  } else {
    archive.value(name, value);
  }
}

}  // namespace aapdlp
