#include "api/nearest_name.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "io/text/words.h"

namespace aapdlp {
namespace {

constexpr std::size_t longest_compared = 100;

/// Swapping two neighbours is one edit, like adding, dropping or replacing a letter.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    const std::vector<std::size_t> before_last = std::exchange(last, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t replaced = last[j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, replaced});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// A name cut short ("memory") or spelt out ("tolerance") is nearer than its edits say.
bool is_related(std::string_view name, std::string_view candidate) {
  const std::string words = std::string(candidate) + '-';
  return name.size() > 2 && (name.starts_with(candidate) || candidate.starts_with(name) ||
                             words.find('-' + std::string(name) + '-') != std::string::npos);
}

/// One slip in four letters, and at most three.
bool is_misspelling(std::string_view name, std::string_view candidate) {
  return edit_distance(name, candidate) <= std::clamp<std::size_t>(name.size() / 4, 1, 3);
}

std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  return std::ranges::min(candidates, {}, [&](std::string_view candidate) {
    const std::size_t edits = edit_distance(name, candidate);
    return std::pair(is_related(name, candidate) ? std::min<std::size_t>(edits, 2) : edits, edits);
  });
}

}  // namespace

std::string option_hint(std::string_view name, const std::vector<std::string>& options) {
  std::string plain(name.substr(0, longest_compared));
  for (char& letter : plain) letter = letter == '_' ? '-' : text::to_lower(letter);
  if (plain.find("thread") != std::string::npos || is_misspelling(plain, "ranks")) {
    return "; a parallel solve runs on MPI ranks, which come from solve --ranks N on the command "
           "line, from ranks=N in Python or under -AMPL, or from the communicator";
  }
  std::vector<std::string> near = options;
  std::erase_if(near, [&](std::string_view option) {
    return !is_related(plain, option) && !is_misspelling(plain, option);
  });
  return near.empty() ? "" : "; the nearest is '" + nearest_name(plain, near) + "'";
}

}  // namespace aapdlp
