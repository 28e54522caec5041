#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "parallel/index.h"
#include "parallel/split.h"
#include "parallel/transfer.h"

namespace aapdlp {

/// The entries that a rank needs of other ranks' slices, for exchanges that are too rare to be
/// worth a Halo's buffers: this keeps one index for each. Every call is collective.
class Ghosts {
 public:
  /// `wanted` are global and ascending.
  Ghosts(const Comm& comm, const Split& split, std::span<const Index> wanted)
      : requests_(comm, count_by_owner(comm, split, wanted)),
        asked_for_(requests_.forward(std::vector(wanted.begin(), wanted.end()))) {
    for (Index& item : asked_for_) item -= static_cast<Index>(split.first());
  }

  template <class T>
  void fetch(const T* owned, T* ghosts) const {
    std::vector<T> answers(asked_for_.size());
    std::ranges::transform(asked_for_, answers.begin(), [&](Index item) { return owned[item]; });
    requests_.backward(answers.data(), ghosts);
  }

  /// The other way: calls `visit(item, ghost)` on the owner of each ghost, always in the same
  /// order.
  template <class T, class Visit>
  void give_back(const T* ghosts, Visit visit) const {
    std::vector<T> given(asked_for_.size());
    requests_.forward(ghosts, given.data());
    for (std::size_t k = 0; k < given.size(); ++k) visit(asked_for_[k], given[k]);
  }
  /// Joins each ghost to the entry that it stands for.
  template <class T, class Join>
  void give_back(const T* ghosts, T* owned, Join join) const {
    give_back(ghosts, [&](Index item, const T& ghost) { owned[item] = join(owned[item], ghost); });
  }

 private:
  static std::vector<std::int64_t> count_by_owner(const Comm& comm, const Split& split,
                                                  std::span<const Index> wanted) {
    std::vector<std::int64_t> counts(comm.size());
    for (const Index item : wanted) ++counts[split.owner(item)];
    return counts;
  }

  Transfer requests_;
  std::vector<Index> asked_for_;  // by the other ranks, in local numbers
};

}  // namespace aapdlp
