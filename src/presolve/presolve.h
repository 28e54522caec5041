#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/lp.h"
#include "presolve/presolve_tuning.h"

namespace aapdlp {

/// A point of a minimisation, with y[i] > 0 on a row's lower bound; reduced costs are c - K'y.
struct PrimalDual {
  std::vector<double> x, y;
};

enum class Reduction : std::uint8_t {
  fixed_column,
  empty_column,
  dual_fixing,
  empty_row,
  singleton_row,
  redundant_row,
  forcing_row,
  singleton_column,
  doubleton_equality,
  doubleton_inequality,
  parallel_row,
  parallel_column,
  dominated_column
};
inline constexpr std::size_t reduction_kinds =
    static_cast<std::size_t>(Reduction::dominated_column) + 1;
/// Bit `r` stands for the Reduction with value `r`.
using Reductions = std::bitset<reduction_kinds>;

using ReductionCounts = std::array<std::int64_t, reduction_kinds>;

/// For the log: how often each kind was applied.
[[nodiscard]] std::string summary_of(const ReductionCounts& counts);

/// A smaller model with the same optimum, and the way back from it. It works on a model held
/// whole, does not communicate, and gives the same result every time. A maximisation is first
/// turned into the minimisation of its negative: `reduced` and every y here belong to that.
class Presolve {
 public:
  enum class Outcome {
    reduced,            ///< perhaps by nothing, perhaps to nothing
    primal_infeasible,  ///< `ray` is a dual ray of the original model
    dual_infeasible,    ///< `ray` is a primal ray of the original model
    stopped             ///< `should_stop` said so; nothing else may be used
  };

  /// `original` must be valid, with no crossed bounds, and outlive this object. `should_stop` may
  /// be empty; it is asked at the start and then after each fixed amount of work.
  Presolve(const Lp& original, const std::function<bool()>& should_stop,
           Reductions enabled = Reductions().set(), const PresolveTuning& tuning = {});
  Presolve(const Presolve&) = delete;
  Presolve& operator=(const Presolve&) = delete;
  ~Presolve();

  [[nodiscard]] Outcome outcome() const;
  [[nodiscard]] const std::vector<double>& ray() const;
  /// One line for the log: what each kind of reduction removed.
  [[nodiscard]] std::string summary() const;
  /// How many times a reduction was applied.
  [[nodiscard]] std::int64_t count(Reduction reduction) const;

  /// Hands over the reduced model, without names; once.
  [[nodiscard]] Lp take_reduced();

  /// A point of the reduced model that is within its bounds, with c - K'y and Kx there. For a ray,
  /// the costs and the finite bounds count as zero.
  struct ReducedPoint {
    std::vector<double> x, y, reduced_costs, activities;
  };
  /// From such a point, however rough, to one of the original with x within its bounds and absolute
  /// residuals about as small. The norms of the two models' data may differ. A certificate of the
  /// reduced model becomes one of the original.
  [[nodiscard]] PrimalDual postsolve(ReducedPoint reduced, bool is_ray) const;
  /// From a point of the original model to one of the reduced, which may miss its bounds. An
  /// optimum stays an optimum. An empty y counts as zero.
  [[nodiscard]] PrimalDual reduce(const PrimalDual& original) const;

  /// The original's number of each row, and each column, of the reduced model.
  [[nodiscard]] const std::vector<Index>& kept_rows() const;
  [[nodiscard]] const std::vector<Index>& kept_columns() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aapdlp
