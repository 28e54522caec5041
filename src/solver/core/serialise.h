#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "model/archive.h"
#include "parallel/point.h"

// Each function saves its argument or loads it, as the archive says. A vector is stored as NAME/x
// and NAME/y, in the Problem's order. All are collective.

namespace aapdlp {

/// Values in the Problem's layout.
void serialise_whole(Archive& archive, const std::string& name, const Layout& layout,
                     std::span<double> values);

/// The same for values that are held in a smaller type.
template <class Stored>
void serialise_converted(Archive& archive, const std::string& name, const Layout& layout,
                         std::vector<Stored>& stored) {
  std::vector<double> values(stored.size());
  std::ranges::transform(stored, values.begin(), [](Stored v) { return static_cast<double>(v); });
  serialise_whole(archive, name, layout, values);
  std::ranges::transform(values, stored.begin(), [](double v) { return static_cast<Stored>(v); });
}

}  // namespace aapdlp
