#pragma once

#include <random>
#include <vector>

#include "aapdlp/aapdlp.h"
#include "model/lp.h"
#include "parallel/comm.h"

// Small models held whole on every rank, and a checker that shares no code with the solver.

namespace aapdlp::test {

struct Column {
  double cost, lower = 0, upper = infinity;
};

struct Row {
  double lower;
  std::vector<double> entries;
  double upper;
};

Lp dense_lp(const std::vector<Column>& columns, const std::vector<Row>& rows);

/// A model with every kind of bound, built around an optimum.
struct Planted {
  Lp lp;
  std::vector<double> x, y;
  double objective = 0;
};

/// Rows have about `row_length` entries, whose sizes spread over `decades` powers of ten.
Planted planted_lp(unsigned seed, Index rows, Index columns, int row_length, double decades = 1);

/// This rank's part, in an even split.
Lp slice_of(const Comm& comm, const Lp& whole);
Model model_of(const Comm& comm, const Lp& whole);

/// The slices of all ranks, end to end, on every rank.
std::vector<double> joined(const Comm& comm, std::span<const double> slice);

/// Solves across `comm`, and joins the result's vectors.
Result solve_whole(const Comm& comm, const Lp& whole, const Options& options,
                   const Callbacks& callbacks = {});

/// Options as name and value, with even the smallest model spread over all ranks.
Options options_of(const std::vector<std::pair<std::string, std::string>>& values);

/// The worst of the paper's three relative residuals, or infinity if x leaves its bounds.
double kkt_error(const Lp& lp, const Result& result);

/// The violation of the result's ray for each unit that it proves.
double ray_error(const Lp& lp, const Result& result);

inline const std::vector<std::string> all_methods{"aa-halpern", "halpern", "aa",
                                                  "faa",        "restart", "pdhg"};

}  // namespace aapdlp::test
