#pragma once

#include "solver/methods/method.h"

namespace aapdlp {

/// Decides, by counts alone, whether a Halpern method is to take up the block preconditioner, and
/// records that in the context's state. Asked at each restart, where the residuals have `error`.
/// Collective.
void consider_blocks(const MethodContext& context, double error);

}  // namespace aapdlp
