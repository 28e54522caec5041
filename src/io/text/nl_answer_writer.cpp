#include <fmt/format.h>

#include "io/text/nl_file.h"
#include "io/text/output.h"
#include "io/text/printable.h"

namespace aapdlp {

void write_nl_answer(const std::string& path, const NlHeader& header, const NlAnswer& answer) {
  text::Output out(path, text::Compression::none);
  const auto line = [&out](const auto& content) { (out << content).end_line(); };
  const auto count = [&line](auto number) { line(std::to_string(number)); };

  for (const std::string& text : answer.message) line(printable(text));
  line("");
  line("Options");
  // Readers want three options or more, and count the tolerance as two.
  std::vector<std::int64_t> options = header.options;
  if (options.size() < 3) options.resize(3);
  count(options.size() + (header.bound_tolerance ? 2 : 0));
  for (const std::int64_t option : options) count(option);
  count(header.rows);
  count(answer.y.size());
  count(header.columns);
  count(answer.x.size());
  if (header.bound_tolerance) line(*header.bound_tolerance);
  for (const double value : answer.y) line(value + 0.0);  // never -0
  for (const double value : answer.x) line(value + 0.0);
  line(fmt::format("objno 0 {}", answer.code));

  for (const auto& [name, values] : answer.suffixes) {
    if (values.empty()) continue;
    constexpr int real_by_column = 4;
    line(fmt::format("suffix {} {} {} 0 0", real_by_column, values.size(), name.size() + 1));
    line(name);
    for (std::size_t j = 0; j < values.size(); ++j) {
      (out << std::to_string(j) << " " << values[j] + 0.0).end_line();
    }
  }
  out.commit();
}

}  // namespace aapdlp
