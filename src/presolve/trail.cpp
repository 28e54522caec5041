#include "presolve/trail.h"

namespace aapdlp::presolve {

void Trail::undo(Point& point) const {
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    std::visit([&](const auto& kind) { kind.undo(point, terms); }, *step);
  }
}

void Trail::redo(PrimalDual& point) const {
  const auto redo_step = [&](const auto& kind) {
    if constexpr (requires { kind.redo(point); }) kind.redo(point);
  };
  for (const Step& step : steps) std::visit(redo_step, step);
}

}  // namespace aapdlp::presolve
