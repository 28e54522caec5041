#pragma once

#include <span>
#include <vector>

#include "model/lp.h"
#include "parallel/comm.h"

namespace aapdlp {

/// Some rows of an infeasible model, made elastic:
///
///     minimise t  subject to  row_lower - w t <= K x <= row_upper + w t,  and x within its bounds.
///
/// Its duals are the ray that proves the most for its weighted l1 norm, the sum of w |y|. Such rays
/// are sparse, and one that is a vertex is an irreducible conflict (Gleeson and Ryan, 1990).
struct ElasticModel {
  Lp lp;                      ///< has a row for each finite side; t is the last column
  std::vector<Index> origin;  ///< for each local row, the local row of the model that it is from
};

/// Of the ascending local `rows`. `weights` has a positive w for each local row of `model`, and
/// `cost` is that of t. Collective.
[[nodiscard]] ElasticModel elastic_model(const Comm& comm, const Lp& model,
                                         std::span<const Index> rows,
                                         std::span<const double> weights, double cost);

}  // namespace aapdlp
