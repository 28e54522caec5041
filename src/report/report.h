#pragma once

#include <string>
#include <vector>

#include "report/run_record.h"
#include "report/trace.h"

namespace aapdlp {

/// The page of `solve --report`.
[[nodiscard]] std::string run_report_html(const RunRecord& run, const Trace& trace);

/// The page of `aapdlp report`.
[[nodiscard]] std::string comparison_html(const std::vector<LabelledTrace>& runs);

}  // namespace aapdlp
