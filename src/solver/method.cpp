#include "solver/method.h"

#include <algorithm>
#include <vector>

#include "solver/halpern_method.h"
#include "solver/paper_method.h"
#include "solver/restart_method.h"

namespace aapdlp {

void exchange_whole(Archive& archive, const std::string& name, const Layout& layout,
                    std::span<double> values) {
  archive.slices(name + "/x", values.first(layout.columns));
  archive.slices(name + "/y", values.subspan(layout.columns));
}

void exchange_flag(Archive& archive, const std::string& name, bool& flag) {
  std::int64_t number = flag ? 1 : 0;
  archive.value(name, number);
  flag = number != 0;
}

void MethodContext::exchange(Archive& archive, const std::string& name,
                             std::span<double> values) const {
  const Layout& layout = maps.problem().layout();
  std::vector<double> whole(layout.size());
  if (!archive.loading()) map().to_problem(values, whole);
  exchange_whole(archive, name, layout, whole);
  if (!archive.loading()) return;
  std::ranges::fill(values, 0);  // for the padding
  map().from_problem(whole, values);
}

std::unique_ptr<Method> make_method(const MethodContext& context, const Point& start) {
  if (context.settings.is_halpern()) return std::make_unique<HalpernMethod>(context, start);
  if (context.settings.method == "restart") return std::make_unique<RestartMethod>(context, start);
  return std::make_unique<PaperMethod>(context, start);
}

}  // namespace aapdlp
