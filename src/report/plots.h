#pragma once

#include <string>
#include <vector>

#include "report/run_record.h"
#include "report/trace.h"

// The sections of a report that plot a run's checks, with the changes of phase and preconditioner.

namespace aapdlp {

[[nodiscard]] std::string plots_html(const RunRecord& run, const Trace& trace);

/// Each plot has a curve for each run.
[[nodiscard]] std::string overlaid_plots_html(const std::vector<LabelledTrace>& runs);

}  // namespace aapdlp
