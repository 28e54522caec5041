#include "parallel/exchange.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <new>

#include "parallel/backoff.h"
#include "parallel/narrowing.h"

namespace aapdlp {
namespace {

constexpr std::size_t doubles_a_line = cache_line_bytes / sizeof(double);
constexpr std::size_t counter_spacing = 2 * doubles_a_line;  // cache lines are fetched in pairs

/// Where one vector's parts lie in a node's memory: the members' slices, then their ghosts.
struct Plan {
  std::vector<std::int64_t> slice_start;  // by world rank; -1 off the node
  std::vector<Index> ghosts;
  std::size_t ghost_start = 0;
  std::size_t size = 0;
};

Plan plan_vector(const Comm& comm, const Node& node, const Split& split,
                 std::span<const Index> readers) {
  Plan plan;
  plan.slice_start.assign(comm.size(), -1);
  for (const int member : node.members()) {
    plan.slice_start[member] = static_cast<std::int64_t>(plan.size);
    plan.size += split.count(member);
  }
  if (node.comm().size() < comm.size()) {
    for (const Index index : readers) {
      if (!split.is_local(index) && plan.slice_start[split.owner(index)] < 0) {
        plan.ghosts.push_back(index);
      }
    }
    std::ranges::sort(plan.ghosts);
    plan.ghosts.erase(std::unique(plan.ghosts.begin(), plan.ghosts.end()), plan.ghosts.end());
  }
  const std::size_t lines = (plan.ghosts.size() + doubles_a_line - 1) / doubles_a_line;
  const Extent ghosts = node.comm().extent(lines * doubles_a_line);
  plan.ghost_start = plan.size + ghosts.first;
  plan.size += ghosts.total;
  return plan;
}

/// A reader keeps its place in the node's memory in an Index, and the sweeps in 32 bits.
void require_addressable(const Plan& plan) {
  constexpr std::int64_t most = std::min<std::int64_t>(std::numeric_limits<Index>::max(),
                                                       std::numeric_limits<std::uint32_t>::max());
  require_at_most(static_cast<std::int64_t>(plan.size), most,
                  "entries of a vector and its ghosts on one host",
                  "use more hosts, or more ranks with --shared-memory off");
}

void translate(const Plan& plan, const Split& split, std::span<Index> readers) {
  for (Index& index : readers) {
    const int owner = split.owner(index);
    const std::int64_t local =
        plan.slice_start[owner] >= 0
            ? plan.slice_start[owner] + index - split.first(owner)
            : static_cast<std::int64_t>(plan.ghost_start) +
                  (std::ranges::lower_bound(plan.ghosts, index) - plan.ghosts.begin());
    index = static_cast<Index>(local);
  }
}

}  // namespace

Exchange::Exchange(const Comm& comm, Node& node, int parts, const std::array<Split, 2>& splits,
                   const std::array<std::span<Index>, 2>& readers) {
  comm.barrier();  // nobody still reads what the node's memory held
  std::array<Plan, 2> plans;
  std::size_t counters = 0;
  const auto plan = [&] {
    counters = node.members().size() * counter_spacing;
    for (const Vector v : {x, y}) plans[v] = plan_vector(comm, node, splits[v], readers[v]);
  };
  plan();
  comm.collectively([&] { std::ranges::for_each(plans, require_addressable); });
  while (!node.reserve(counters + plans[x].size + plans[y].size)) plan();

  double* next = node.memory() + counters;
  for (const Vector v : {x, y}) {
    Shared& shared = vectors_[v];
    shared.all = next;
    shared.mine = plans[v].slice_start[comm.rank()];
    shared.ghosts = plans[v].ghost_start;
    shared.size = plans[v].size;
    next += shared.size;
    if (node.comm().size() == comm.size()) continue;  // local indices are the global ones
    translate(plans[v], splits[v], readers[v]);
    shared.halo.emplace(comm, splits[v], plans[v].ghosts);
  }

  for (std::size_t member = 0; member < node.members().size(); ++member) {
    void* counter = node.memory() + member * counter_spacing;
    const int rank = node.members()[member];
    if (rank == comm.rank()) {
      my_phase_ = new (counter) std::uint64_t(0);
    } else if (rank < parts && comm.rank() < parts) {
      peer_phases_.push_back(static_cast<std::uint64_t*>(counter));
    }
  }
  comm.barrier();
}

void Exchange::await_node() {
  for (std::uint64_t* peer : peer_phases_) {
    const std::atomic_ref<std::uint64_t> reached(*peer);
    if (reached.load(std::memory_order_acquire) >= phase_) continue;
    const Stopwatch waited;
    for (Backoff backoff; reached.load(std::memory_order_acquire) < phase_;) backoff.pause();
    waiting_seconds_ += waited.seconds();
  }
}

void Exchange::finish() {
  std::atomic_ref<std::uint64_t>(*my_phase_).store(++phase_, std::memory_order_release);
}

}  // namespace aapdlp
