#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/text/input_limits.h"
#include "model/lp.h"

namespace aapdlp::text {

class Input;

/// Distinct names, numbered in the order of their arrival. The hash has a random key, so no file
/// can be made to collide in it; the numbers do not depend on the key.
class NameTable {
 public:
  static constexpr Index absent = -1;

  [[nodiscard]] Index find(std::string_view name) const;
  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != absent; }

  /// Starts to fetch the memory that finding or adding `name` will need.
  void prefetch(std::string_view name) const;
  /// Whether the table has outgrown the nearest caches, so that `prefetch` pays.
  [[nodiscard]] bool is_large() const { return slots_.size() > 32'768; }

  /// Gives `name` the next number, or returns false if it has one. It must hold no zero byte and
  /// be of 1 to max_name_bytes bytes.
  bool add(std::string_view name);

  [[nodiscard]] Index size() const { return static_cast<Index>(names_.size()); }
  [[nodiscard]] std::string_view operator[](Index i) const { return names_[i]; }

  /// Empties the table.
  [[nodiscard]] Names release();

 private:
  /// A name of up to 8 bytes is its own key, so that finding it costs one cache miss. A longer
  /// one's key is its offset and length, above a zero byte that no short name starts with.
  struct Slot {
    std::uint64_t key = 0;
    std::uint32_t hash = 0;
    std::int32_t number = absent;
  };

  /// The slot that holds `name`, or else the empty one where it belongs.
  [[nodiscard]] std::size_t locate(std::string_view name, std::uint32_t hash) const;
  void grow();

  Names names_;
  std::vector<Slot> slots_ = std::vector<Slot>(16);  // a power of two, at most half in use
};

/// NameTable::add for a name in the latest line of `input`, which is refused past the limits.
bool add_name(NameTable& table, std::string_view name, Input& input,
              std::int64_t capacity = max_names);

}  // namespace aapdlp::text
