#pragma once

#include "api/findings.h"
#include "solver/solver.h"

namespace aapdlp {

/// The names of the tests that an assessment fails, with their errors.
[[nodiscard]] std::vector<std::pair<std::string, double>> unmet_tests(const Assessment& assessment,
                                                                      const Settings& settings,
                                                                      bool primal_only);

/// Fills in the lists, counts and families of a certified ray. Collective.
void describe_ray(const LinearModel& model, const Ray& ray, double tolerance, const Finder& finder,
                  Diagnosis& diagnosis);

/// `conflict` is what `reduce_conflict` has returned, if it was called. Collective.
[[nodiscard]] Diagnosis diagnose(const Outcome& outcome, const Conflict& conflict,
                                 const Solver& solver, const Settings& settings,
                                 const Finder& finder);

}  // namespace aapdlp
