#include <cmath>
#include <nlohmann/json.hpp>

#include "report/run_record.h"
#include "report/text.h"

namespace aapdlp {
namespace {

// It writes NaN and infinity as null, which is what the summary promises.
using Json = nlohmann::ordered_json;

/// Keys may be added within a version; none changes its meaning or goes.
constexpr int format_version = 1;

Json typed(const OptionInForce& option) {
  using Kind = OptionInfo::Kind;
  const Kind kind = option.info->kind;
  if (option.value.empty()) return nullptr;
  if (kind == Kind::flag) return option.value == "on";
  const std::optional<double> number = parse_number(option.value);
  if (kind == Kind::choice || kind == Kind::path || !number) return option.value;
  if (kind == Kind::integer && std::abs(*number) < 9e18) return std::llround(*number);
  return *number;
}

Json described(const Finding& finding, const char* value_key) {
  Json json{{"index", finding.index}, {"name", finding.name}, {value_key, finding.value}};
  if (!std::isnan(finding.bound)) json["bound"] = finding.bound;
  return json;
}

Json listed(const std::vector<Finding>& findings, const char* value_key) {
  Json list = Json::array();
  for (const Finding& finding : findings) list.push_back(described(finding, value_key));
  return list;
}

Json listed(const std::vector<Conflict::Family>& families) {
  Json list = Json::array();
  for (const Conflict::Family& family : families) {
    list.push_back({{"name", family.name},
                    {"count", family.count},
                    {"first", described(family.first, "value")},
                    {"last", described(family.last, "value")}});
  }
  return list;
}

Json described(const Conflict& conflict) {
  return {{"irreducible", conflict.irreducible},
          {"out_of_budget", conflict.out_of_budget},
          {"first_row_count", conflict.first_row_count},
          {"solves", conflict.solves},
          {"iterations", conflict.iterations},
          {"row_families", listed(conflict.row_families)},
          {"column_families", listed(conflict.column_families)}};
}

void add_diagnosis(const Result& result, Json& json) {
  const Diagnosis& diagnosis = result.diagnosis;
  json["worst_rows"] = listed(diagnosis.worst_rows, "error");
  json["worst_columns"] = listed(diagnosis.worst_columns, "error");
  json["unmet_tests"] = Json::object();
  for (const auto& [test, error] : diagnosis.unmet_tests) json["unmet_tests"][test] = error;
  json["point_iteration"] =
      result.status == Status::primal_infeasible ? Json() : Json(diagnosis.point_iteration);
  json["advice"] = diagnosis.advice.empty() ? Json() : Json(diagnosis.advice);
  json["ray"] = nullptr;
  json["conflict"] = diagnosis.ray_row_count > 0 ? described(diagnosis.conflict) : Json();
  if (diagnosis.ray_row_count + diagnosis.ray_column_count == 0) return;
  json["ray"] = {{"kind", result.status == Status::primal_infeasible ? "dual" : "primal"},
                 {"row_count", diagnosis.ray_row_count},
                 {"column_count", diagnosis.ray_column_count},
                 {"rows", listed(diagnosis.ray_rows, "value")},
                 {"columns", listed(diagnosis.ray_columns, "value")}};
}

}  // namespace

std::string summary_json(const RunRecord& run) {
  const Result& result = run.result;
  const Quality& quality = result.last.quality;
  Json json;
  json["format_version"] = format_version;
  json["version"] = version();
  json["status"] = to_string(result.status);
  json["reason"] = result.reason.empty() ? Json() : Json(result.reason);
  json["objective"] = quality.objective;
  json["dual_objective"] = quality.dual_objective;
  json["primal_residual"] = quality.primal_residual;
  json["dual_residual"] = quality.dual_residual;
  json["gap"] = quality.gap;
  json["max_violation"] = quality.max_violation;
  add_diagnosis(result, json);
  json["iterations"] = result.last.iterations;
  json["resumed_from"] = run.resumed_from;
  json["restarts"] = result.last.restarts;
  json["anderson"]["accepted"] = result.last.anderson_accepted;
  json["anderson"]["rejected"] = result.last.anderson_rejected;
  json["ranks"] = run.by_rank.size();
  json["peak_memory_bytes"] = run.peak_memory_bytes();

  Json& seconds = json["seconds"];
  for (const auto& [phase, spent] : result.phase_seconds) {
    seconds[phase] = spent + (seconds.contains(phase) ? seconds[phase].get<double>() : 0);
  }
  seconds["read"] = run.read_seconds;
  seconds["solve"] = result.seconds;
  seconds["total"] = run.total_seconds;

  json["model"] = {{"path", run.model_path},
                   {"name", run.model.name},
                   {"sense", run.model.maximise ? "maximise" : "minimise"},
                   {"rows", run.model.rows},
                   {"columns", run.model.columns},
                   {"nonzeros", run.model.nonzeros}};
  json["warnings"] = run.warnings;
  for (const OptionInForce& option : run.options)
    json["options"][option.info->name] = typed(option);
  for (const RankFigures& rank : run.by_rank) {
    json["by_rank"].push_back({{"peak_memory_bytes", rank.peak_memory_bytes},
                               {"nonzeros", rank.nonzeros},
                               {"waiting_seconds", rank.waiting_seconds},
                               {"sent_bytes", rank.sent_bytes},
                               {"sent_messages", rank.sent_messages}});
  }
  return json.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + '\n';
}

}  // namespace aapdlp
