#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "parallel/halo.h"
#include "parallel/index.h"
#include "parallel/node.h"
#include "parallel/split.h"
#include "parallel/stopwatch.h"

namespace aapdlp {

/// The vectors that a pair of products multiplies, where every rank that needs them can read them.
///
/// Ranks of one node write their slices into the node's memory and read each other's in place;
/// what other nodes hold arrives through a PetscSF. All ranks go through the same phases:
///
///     start(v);  rows that touch local entries only;  await(v);  the other rows;  finish();
///
/// A phase reads one vector and writes the other. Before `await` it may write only entries that no
/// other rank reads. A Node serves one Exchange at a time.
///
/// A vector holds doubles or floats, in the same memory. Writing one kind destroys the other, on
/// all of the node's ranks.
class Exchange {
 public:
  enum Vector { x, y };

  /// `splits` are those of x and y, in whole cache lines. `readers[v]` are the global indices with
  /// which this rank reads vector v, and become local indices into `all(v)`. Ranks from `parts` on
  /// hold nothing and are not waited for. Collective.
  Exchange(const Comm& comm, Node& node, int parts, const std::array<Split, 2>& splits,
           const std::array<std::span<Index>, 2>& readers);

  template <class Real>
  [[nodiscard]] const Real* all(Vector v) const {
    return at<Real>(v, 0);
  }
  [[nodiscard]] std::size_t size(Vector v) const { return vectors_[v].size; }
  template <class Real>
  [[nodiscard]] Real* mine(Vector v) const {
    return at<Real>(v, vectors_[v].mine);
  }

  template <class Real>
  void start(Vector v) const {
    const Shared& shared = vectors_[v];
    if (shared.halo) shared.halo->begin(mine<Real>(v), at<Real>(v, shared.ghosts));
  }
  template <class Real>
  void await(Vector v) {
    // Messages come first: MPI makes no progress while this rank spins.
    if (const Shared& shared = vectors_[v]; shared.halo) {
      const Stopwatch waited;
      shared.halo->end(mine<Real>(v), at<Real>(v, shared.ghosts));
      waiting_seconds_ += waited.seconds();
    }
    await_node();
  }
  void finish();
  /// Returns once the node's other ranks have finished the last phase; anything may then be
  /// written, in a phase of its own that `finish` ends.
  void await_node();

  [[nodiscard]] double waiting_seconds() const { return waiting_seconds_; }

 private:
  struct Shared {
    void* all = nullptr;
    std::size_t mine = 0, ghosts = 0, size = 0;  // in entries
    std::optional<Halo> halo;                    // none when there is one node
  };

  template <class Real>
  [[nodiscard]] Real* at(Vector v, std::size_t entry) const {
    return static_cast<Real*>(vectors_[v].all) + entry;
  }

  std::array<Shared, 2> vectors_;
  std::uint64_t phase_ = 0;
  std::uint64_t* my_phase_ = nullptr;
  std::vector<std::uint64_t*> peer_phases_;
  double waiting_seconds_ = 0;
};

}  // namespace aapdlp
