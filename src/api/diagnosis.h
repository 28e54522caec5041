#pragma once

#include "api/findings.h"
#include "solver/solver.h"

namespace aapdlp {

/// The names of the tests that an assessment fails, with their errors.
[[nodiscard]] std::vector<std::pair<std::string, double>> unmet_tests(const Assessment& assessment,
                                                                      const Settings& settings,
                                                                      bool primal_only);

/// Fills in the lists and counts of a certified ray. Collective.
void describe_ray(const LinearModel& model, const Ray& ray, double tolerance, const Finder& finder,
                  Diagnosis& diagnosis);

/// Collective.
[[nodiscard]] Diagnosis diagnose(const Outcome& outcome, const Solver& solver,
                                 const Settings& settings, const Finder& finder);

}  // namespace aapdlp
