#pragma once

#include <cstdint>

#include "solver/core/settings.h"

namespace aapdlp {

/// PDLP's three restart criteria: sufficient decay, necessary decay with no local progress, and a
/// long epoch. `measure` is an error that was `at_start` when the epoch began and `previous`
/// at the last check.
[[nodiscard]] inline bool restart_is_due(const Settings& settings, double measure, double at_start,
                                         double previous, std::int64_t epoch_length,
                                         double iterations) {
  return measure <= settings.restart_sufficient * at_start ||
         (measure <= settings.restart_necessary * at_start && measure > previous) ||
         static_cast<double>(epoch_length) >= settings.restart_artificial * iterations;
}

}  // namespace aapdlp
