#include "solver/core/serialise.h"

#include "kernels/coupled_rows.h"

namespace aapdlp {

void serialise_whole(Archive& archive, const std::string& name, const Layout& layout,
                     std::span<double> values) {
  archive.slices(name + "/x", values.first(layout.columns));
  archive.slices(name + "/y", values.subspan(layout.columns));
}

void serialise_mapped(Archive& archive, const std::string& name, const MapFactory& maps,
                      std::span<double> values) {
  const Layout& layout = maps.problem().layout();
  std::vector<double> whole(layout.size());
  if (!archive.loading()) maps.map().to_problem(values, whole);
  serialise_whole(archive, name, layout, whole);
  if (archive.loading()) {
    std::ranges::fill(values, 0);  // for the padding
    maps.map().from_problem(whole, values);
  }
  const CoupledRows* const coupled = maps.map().coupled_rows();
  if (coupled == nullptr) return;

  // Each slack is stored in the place of its row.
  std::vector<double> on_rows(values.size());
  const std::span<double> slacks = values.subspan(coupled->first_slack(), coupled->slacks());
  const std::span<double> rows(on_rows.data() + coupled->first_slack_row(), slacks.size());
  if (!archive.loading()) {
    std::ranges::copy(slacks, rows.begin());
    maps.map().to_problem(on_rows, whole);
  }
  archive.slices(name + "/slack", std::span(whole).subspan(layout.columns));
  if (!archive.loading()) return;
  maps.map().from_problem(whole, on_rows);
  std::ranges::copy(rows, slacks.begin());
}

}  // namespace aapdlp
