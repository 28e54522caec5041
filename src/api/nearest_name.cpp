#include "api/nearest_name.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace aapdlp {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, replaced}));
    }
  }
  return row.back();
}

}  // namespace

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  name = name.substr(0, 100);
  return std::ranges::min(candidates, {}, [&](std::string_view candidate) {
    const std::size_t edits = edit_distance(name, candidate);
    // A name cut short ("memory") or spelt out ("tolerance") is nearer than its edits say.
    const bool related = name.size() > 2 && (candidate.find(name) != std::string_view::npos ||
                                             name.starts_with(candidate));
    return std::pair(related ? std::min<std::size_t>(edits, 2) : edits, edits);
  });
}

}  // namespace aapdlp
