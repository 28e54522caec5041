#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/generators/families.h"
#include "parallel/transfer.h"

namespace aapdlp::generators {

/// Sends each letter to the rank that holds item `letter.to` in an even split of `total` items,
/// and returns those that came, in no set order. Collective.
template <class Letter>
[[nodiscard]] std::vector<Letter> deliver(const Comm& comm, std::vector<Letter> letters,
                                          std::int64_t total) {
  if (comm.size() == 1) return letters;
  std::sort(letters.begin(), letters.end(),
            [](const Letter& a, const Letter& b) { return a.to < b.to; });
  std::vector<std::int64_t> counts(comm.size(), 0);
  for (const Letter& letter : letters) ++counts[even_owner(letter.to, total, comm.size())];
  return Transfer(comm, std::move(counts)).forward(letters);
}

}  // namespace aapdlp::generators
