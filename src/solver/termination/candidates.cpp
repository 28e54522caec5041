#include "solver/termination/candidates.h"

#include "solver/core/serialise.h"

namespace aapdlp {

void Candidates::serialise_of_phase(Archive& archive, const Layout& layout, std::int64_t iterations,
                                    double tolerance) {
  auto& [promising, promising_is_optimal, tested, duals, feasible, ray] = of_phase;
  if (archive.loading()) promising = {Point(layout), infinity, iterations};
  serialise_flag(archive, "state/solved", promising_is_optimal);
  archive.value("state/best/error", promising->error);
  serialise_whole(archive, "state/best", layout, promising->point.all());
  serialise_if_present(archive, "state/best/iteration", promising->iteration);

  if (archive.loading() && archive.has("state/tested")) tested = {Point(layout)};
  if (tested) {
    archive.value("state/tested/error", tested->error);
    archive.value("state/tested/iteration", tested->iteration);
    serialise_whole(archive, "state/tested", layout, tested->point.all());
  }

  double error = duals ? duals->error : infinity;
  serialise_if_present(archive, "state/kept_duals/error", error);
  if (!(error <= tolerance)) return;
  if (archive.loading()) duals = {std::vector<double>(layout.rows), {}, error};
  archive.value("state/kept_duals/objective", duals->bound.objective);
  archive.value("state/kept_duals/residual", duals->bound.residual);
  archive.slices("state/kept_duals/y", duals->y);
}

void Candidates::serialise_incumbent(Archive& archive, const Layout& original) {
  if (archive.loading() && archive.has("state/incumbent"))
    incumbent = Incumbent{
        PrimalDual{std::vector<double>(original.columns), std::vector<double>(original.rows)}};
  if (!incumbent) return;
  archive.value("state/incumbent/iteration", incumbent->iteration);
  archive.slices("state/incumbent/x", incumbent->values.x);
  archive.slices("state/incumbent/y", incumbent->values.y);
}

}  // namespace aapdlp
