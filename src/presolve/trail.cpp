#include "presolve/trail.h"

#include <algorithm>

namespace aapdlp::presolve {

void Trail::undo(Point& point) const {
  const auto undo_step = [&](const auto& kind) { kind.undo(point, terms); };
  std::for_each(steps.rbegin(), steps.rend(),
                [&](const Step& step) { std::visit(undo_step, step); });
}

void Trail::redo(PrimalDual& point) const {
  const auto redo_step = [&](const auto& kind) {
    if constexpr (requires { kind.redo(point); }) kind.redo(point);
  };
  for (const Step& step : steps) std::visit(redo_step, step);
}

}  // namespace aapdlp::presolve
