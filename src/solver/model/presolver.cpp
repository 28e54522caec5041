#include "solver/model/presolver.h"

#include <algorithm>
#include <utility>

#include "model/distribute.h"
#include "presolve/distributed/distributed_presolve.h"
#include "solver/model/whole_model.h"

namespace aapdlp {
namespace {

class GatheredPresolver final : public Presolver {
 public:
  /// `whole` is on rank 0, and is the caller's unless it is `own`.
  GatheredPresolver(const Comm& comm, const Lp& whole, std::unique_ptr<Lp> own)
      : comm_(comm), own_(std::move(own)), whole_(whole), original_(comm, whole) {}

  Result run(const std::function<bool()>& should_stop, const PresolveTuning& tuning) override {
    auto outcome = Presolve::Outcome::stopped;
    Lp reduced;
    Result result;
    comm_.on_root([&] {
      outcome = presolve_.emplace(whole_, should_stop, Reductions().set(), tuning).outcome();
      if (outcome != Presolve::Outcome::reduced) return;
      reduced = presolve_->take_reduced();
      result.summary = presolve_->summary();
    });
    comm_.broadcast(outcome);
    if (outcome == Presolve::Outcome::reduced) {
      comm_.broadcast(reduced.constant);
      comm_.broadcast(result.summary);
      result.reduced = std::move(reduced);
    } else if (outcome != Presolve::Outcome::stopped) {
      const bool is_dual_ray = outcome == Presolve::Outcome::primal_infeasible;
      result.ray = {is_dual_ray ? Status::primal_infeasible : Status::dual_infeasible,
                    presolve_ ? presolve_->ray() : std::vector<double>()};
    }
    return result;
  }

  [[nodiscard]] const LinearModel& original() const override { return original_; }
  [[nodiscard]] bool is_distributed() const override { return false; }
  [[nodiscard]] Problem problem_with(LpVectors vectors) const override {
    return {comm_, lp_of(vectors, whole_.matrix)};
  }
  [[nodiscard]] std::unique_ptr<Presolver> presolver_with(LpVectors vectors) const override {
    auto lp = std::make_unique<Lp>(lp_of(vectors, whole_.matrix));
    const Lp& whole = *lp;
    return std::make_unique<GatheredPresolver>(comm_, whole, std::move(lp));
  }

  [[nodiscard]] std::span<const Index> kept_columns() const override {
    return presolve_ ? std::span(presolve_->kept_columns()) : std::span<const Index>();
  }
  [[nodiscard]] std::span<const Index> kept_rows() const override {
    return presolve_ ? std::span(presolve_->kept_rows()) : std::span<const Index>();
  }
  [[nodiscard]] PrimalDual postsolve(const Problem& reduced, const Point& point,
                                     bool is_ray) const override {
    PrimalDual products = [&] {
      Point sums(reduced.layout(), Unset{});
      reduced.multiply(point, sums);
      for (std::size_t j = 0; j < reduced.layout().columns; ++j)
        sums[j] = (is_ray ? 0 : reduced.vectors().cost[j]) - sums[j];
      return split_as_kept(sums);
    }();
    PrimalDual values = split_as_kept(point);
    comm_.on_root([&] {
      values = presolve_->postsolve(
          {std::move(values.x), std::move(values.y), std::move(products.x), std::move(products.y)},
          is_ray);
    });
    return values;
  }
  [[nodiscard]] PrimalDual reduce(const PrimalDual& original) const override {
    PrimalDual point;
    comm_.on_root([&] { point = presolve_->reduce(original); });
    return point;
  }

 private:
  Comm comm_;
  std::unique_ptr<Lp> own_;
  const Lp& whole_;
  WholeModel original_;
  std::optional<Presolve> presolve_;  // on rank 0
};

class DistributedPresolver final : public Presolver {
 public:
  DistributedPresolver(Problem original, PresolveRevision revision)
      : original_(std::move(original)), presolve_(original_, revision) {}

  Result run(const std::function<bool()>& should_stop, const PresolveTuning& tuning) override {
    std::optional<Lp> reduced = presolve_.run(should_stop, tuning);
    return_freed_memory(original_.k().local_nonzeros());
    return {std::move(reduced), "distributed: " + summary_of(presolve_.counts()), std::nullopt};
  }

  [[nodiscard]] const LinearModel& original() const override { return original_; }
  [[nodiscard]] bool is_distributed() const override { return true; }
  [[nodiscard]] Problem problem_with(LpVectors vectors) const override {
    return {original_, std::move(vectors)};
  }
  [[nodiscard]] std::unique_ptr<Presolver> presolver_with(LpVectors vectors) const override {
    return distributed({original_, std::move(vectors), ModelUse::judging}, presolve_.revision());
  }

  [[nodiscard]] std::span<const Index> kept_columns() const override {
    return presolve_.kept_columns();
  }
  [[nodiscard]] std::span<const Index> kept_rows() const override { return presolve_.kept_rows(); }
  [[nodiscard]] PrimalDual postsolve(const Problem& /*reduced*/, const Point& point,
                                     bool is_ray) const override {
    return presolve_.postsolve(split_as_kept(point), is_ray);
  }

 private:
  Problem original_;
  DistributedPresolve presolve_;
};

}  // namespace

std::unique_ptr<Presolver> Presolver::gathered(const Comm& comm, const Lp& lp) {
  std::unique_ptr<Lp> own;
  if (!is_whole_on_root(comm, lp)) own = std::make_unique<Lp>(gather_to_root(comm, lp));
  const Lp& whole = own ? *own : lp;
  return std::make_unique<GatheredPresolver>(comm, whole, std::move(own));
}

std::unique_ptr<Presolver> Presolver::distributed(Problem original, PresolveRevision revision) {
  return std::make_unique<DistributedPresolver>(std::move(original), revision);
}

PrimalDual Presolver::split_as_kept(const Point& point) const {
  const auto resplit_part = [&](std::span<const double> part, std::size_t wanted) {
    std::vector<double> values(wanted);
    Transfer::between_splits(original().comm(), part.size(), wanted)
        .forward(part.data(), values.data());
    return values;
  };
  return {resplit_part(point.x(), kept_columns().size()),
          resplit_part(point.y(), kept_rows().size())};
}

PrimalDual Presolver::of_kept(const PrimalDual& original) const {
  const auto select = [](const std::vector<double>& all, std::span<const Index> kept) {
    std::vector<double> chosen(kept.size());
    std::ranges::transform(kept, chosen.begin(), [&](Index i) { return all[i]; });
    return chosen;
  };
  return {select(original.x, kept_columns()), select(original.y, kept_rows())};
}

}  // namespace aapdlp
