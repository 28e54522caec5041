#include "partition/graph.h"

#ifdef AAPDLP_HAVE_PTSCOTCH
// clang-format off
#include <cstdio>  // ptscotch.h needs it first
#include <ptscotch.h>
// clang-format on

#include <limits>
#include <stdexcept>
#endif

namespace aapdlp {

#ifdef AAPDLP_HAVE_PTSCOTCH
namespace {

constexpr double subdomain_imbalance = 0.05;

void check_scotch(int code) {
  if (code != 0) throw std::runtime_error("PT-Scotch failed; --partition order does without it");
}

/// One of Scotch's structures, between its Init and its Exit.
template <class Data, void (*Exit)(Data*)>
class ScotchObject {
 public:
  template <class... Arguments>
  explicit ScotchObject(int (*init)(Data*, Arguments...), Arguments... arguments) {
    check_scotch(init(&data_, arguments...));
  }
  ScotchObject(const ScotchObject&) = delete;
  ScotchObject& operator=(const ScotchObject&) = delete;
  ~ScotchObject() { Exit(&data_); }

  Data* get() { return &data_; }

 private:
  Data data_{};
};

/// Takes the values, and leaves room for one more: Scotch reads a null array as "not given".
std::vector<SCOTCH_Num> scotch_numbers(std::vector<Index>& values) {
  std::vector<SCOTCH_Num> numbers;
  numbers.reserve(values.size() + 1);
  numbers.assign(values.begin(), values.end());
  values = std::vector<Index>();
  return numbers;
}

}  // namespace

std::optional<std::vector<int>> scotch_subdomains(Graph& graph, int subdomains) {
  // The Scotch that PETSc has loaded may have indices of another width than its header's.
  const std::int64_t size = graph.vertices + graph.comm.extent(graph.neighbours.size()).total;
  if (SCOTCH_numSizeof() != sizeof(SCOTCH_Num) || size > std::numeric_limits<SCOTCH_Num>::max())
    return std::nullopt;
  const auto vertices = static_cast<SCOTCH_Num>(graph.weights.size());
  const auto edges = static_cast<SCOTCH_Num>(graph.neighbours.size());
  std::vector<SCOTCH_Num> start = scotch_numbers(graph.start);
  std::vector<SCOTCH_Num> neighbours = scotch_numbers(graph.neighbours);
  std::vector<SCOTCH_Num> weights = scotch_numbers(graph.weights);
  std::vector<SCOTCH_Num> edge_weights = scotch_numbers(graph.edge_weights);

  // One thread, a fixed order of messages and a random generator of its own give the same
  // subdomains in every run.
  ScotchObject<SCOTCH_Context, SCOTCH_contextExit> context(SCOTCH_contextInit);
  check_scotch(SCOTCH_contextOptionSetNum(context.get(), SCOTCH_OPTIONNUMDETERMINISTIC, 1));
  check_scotch(SCOTCH_contextRandomClone(context.get()));
  SCOTCH_contextRandomSeed(context.get(), 1);
  check_scotch(SCOTCH_contextThreadSpawn(context.get(), 1, nullptr));

  const OwnedComm own = OwnedComm::duplicate(graph.comm.handle());
  using ScotchGraph = ScotchObject<SCOTCH_Dgraph, SCOTCH_dgraphExit>;
  ScotchGraph plain(SCOTCH_dgraphInit, own.view().handle());
  check_scotch(SCOTCH_dgraphBuild(plain.get(), 0, vertices, vertices, start.data(), nullptr,
                                  weights.data(), nullptr, edges, edges, neighbours.data(), nullptr,
                                  edge_weights.data()));
  ScotchGraph in_context(SCOTCH_dgraphInit, own.view().handle());
  check_scotch(SCOTCH_contextBindDgraph(context.get(), plain.get(), in_context.get()));
  ScotchObject<SCOTCH_Strat, SCOTCH_stratExit> strategy(SCOTCH_stratInit);
  check_scotch(SCOTCH_stratDgraphMapBuild(strategy.get(), SCOTCH_STRATSPEED, graph.comm.size(),
                                          subdomains, subdomain_imbalance));
  std::vector<SCOTCH_Num> subdomain_of(vertices);
  check_scotch(
      SCOTCH_dgraphPart(in_context.get(), subdomains, strategy.get(), subdomain_of.data()));
  return std::vector<int>(subdomain_of.begin(), subdomain_of.end());
}

#else

std::optional<std::vector<int>> scotch_subdomains(Graph& /*graph*/, int /*subdomains*/) {
  return std::nullopt;
}

#endif

}  // namespace aapdlp
