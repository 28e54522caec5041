#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "aapdlp/error.h"
#include "cli/command_line.h"
#include "cli/help.h"
#include "report/history.h"
#include "report/report.h"
#include "report/text.h"
#include "support/scratch.h"

namespace aapdlp::cli {
namespace {

std::string contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

std::string source_file(const char* path) {
  const char* const folder = std::getenv("AAPDLP_SOURCE_DIR");
  return std::string(folder == nullptr ? "." : folder) + '/' + path;
}

Progress at(std::int64_t iterations) {
  Progress progress;
  progress.iterations = iterations;
  progress.quality.gap = 1.0 / static_cast<double>(iterations + 3);
  return progress;
}

std::vector<std::int64_t> iterations_of(const Trace& trace) {
  std::vector<std::int64_t> iterations;
  for (const Progress& point : trace.points()) iterations.push_back(point.iterations);
  return iterations;
}

void record(const std::string& path, std::int64_t from, const std::vector<std::int64_t>& checks) {
  History history(path);
  history.begin(from);
  for (const std::int64_t check : checks) history.add(at(check));
  history.close();
}

TEST(Manual, OptionsPageIsInStepWithTheTable) {
  EXPECT_TRUE(contents(source_file("docs/options.md")) == options_page())
      << "run: cmake --build build --target options_page";
}

TEST(CommandLine, TakesFlagsAnywhereAndTheLastOfEach) {
  const Invocation invocation = parse_command_line(
      {"solve", "--tol", "1e-3", "--resume", "-", "--tol=1e-5", "--", "-log_view", "--help"});
  EXPECT_EQ(invocation.operands, std::vector<std::string>{"-"});
  EXPECT_EQ(invocation.value("tol"), "1e-5");
  EXPECT_EQ(invocation.value("resume"), "on");
  EXPECT_EQ(invocation.petsc_arguments, (std::vector<std::string>{"-log_view", "--help"}));
  EXPECT_EQ(parse_command_line({"solve", "m", "--resume=off"}).value("resume"), "off");
}

TEST(CommandLine, RefusesWhatItDoesNotTakeAndSaysWhy) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{}, "no command"},
      {{"slove"}, "solve"},
      {{"solve"}, "MODEL is missing"},
      {{"solve", "a", "b"}, "unexpected argument 'b'"},
      {{"solve", "m", "--sumary", "s.json"}, "summary"},
      {{"solve", "m", "--time_limit", "1"}, "--time-limit"},
      {{"solve", "m", "-log_view"}, "log_view"},
      {{"solve", "m", "--tol"}, "--tol"},
      {{"solve", "m", "--tol", "-1"}, "tol"},
      {{"solve", "m", "--summary", "--quiet"}, "--summary needs a value"},
      {{"solve", "m", "--mps-format", "loose"}, "detect, fixed, free"},
      {{"check", "m", "s", "--tol", "nan"}, "positive"},
      {{"generate", "planted", "m.h5"}, "--nonzeros is missing"},
      {{"generate", "planted", "m.h5", "--nonzeros", "1.5"}, "whole"},
      {{"info", "m", "--", "-log_view"}, "only solve"}};
  for (const auto& [arguments, expected] : cases) {
    try {
      std::ignore = parse_command_line(arguments);
      ADD_FAILURE() << "no error with: " << expected;
    } catch (const UsageError& error) {
      EXPECT_PRED_FORMAT2(testing::IsSubstring, expected, error.what());
    }
  }
}

TEST(Text, NamesCannotBecomeMarkup) {
  EXPECT_EQ(html_escaped("<a b=\"\xC3\xA9\">&'"), "&#60;a b=&#34;\xC3\xA9&#34;&#62;&#38;&#39;");
  EXPECT_EQ(format_count(-1234567), "-1,234,567");
  EXPECT_EQ(format_bytes(999'900), "1 MB");
}

TEST(History, GoesOnFromTheResumedIterationWhereverTheFileWasTorn) {
  const test::Scratch scratch;
  const std::string path = scratch / "history.csv";
  record(path, 0, {0, 40});
  const std::size_t checkpointed = contents(path).size();
  record(path, 0, {0, 40, 80, 120});
  const std::string whole = contents(path);
  for (std::size_t size = checkpointed; size <= whole.size(); ++size) {
    std::ofstream(path) << whole.substr(0, size);
    record(path, 40, {40, 80, 120});
    ASSERT_EQ(contents(path), whole) << size;
  }
}

TEST(History, ReadsTheFirstFormat) {
  const Trace trace = read_history(source_file("tests/cli/data/history-1.csv"));
  EXPECT_EQ(iterations_of(trace), (std::vector<std::int64_t>{0, 40, 80}));
  EXPECT_EQ(trace.points().back().quality.gap, 2.5e-05);
  EXPECT_EQ(trace.points().back().working_fraction, 0.25);
}

TEST(History, ReadsTheSecondFormat) {
  const Trace trace = read_history(source_file("tests/cli/data/history-2.csv"));
  ASSERT_EQ(trace.tested().size(), 2U);
  EXPECT_EQ(trace.tested().front().worst_row, 0.25);
  EXPECT_EQ(trace.tested().back().worst_column, 7e-06);
  ASSERT_EQ(trace.changes().size(), 2U);
  EXPECT_TRUE(trace.changes().front().after.blocks);
  EXPECT_EQ(trace.changes().back().after.phase, 1);
}

TEST(History, OfTheFirstFormatGoesOnInItAndImpliesNoChange) {
  const test::Scratch scratch;
  const std::string path = scratch / "history.csv";
  std::ofstream(path) << contents(source_file("tests/cli/data/history-1.csv"));
  History history(path);
  history.begin(80);
  Progress next = at(120);
  next.blocks = true;
  history.add(next);
  history.close();
  EXPECT_TRUE(history.trace().changes().empty());
  EXPECT_EQ(iterations_of(read_history(path)), (std::vector<std::int64_t>{0, 40, 80, 120}));
}

TEST(Report, LosesNoChangeOrRareTestToThinning) {
  Trace trace;
  for (std::int64_t check = 0; check < 20'000; ++check) {
    Progress progress = at(check);
    progress.blocks = check == 1'235;
    progress.phase = check < 7'777 ? 0 : 99;  // of a later release
    if (check == 4'321) progress.worst_row = progress.worst_column = 0.5;
    trace.add(progress);
  }
  ASSERT_EQ(trace.tested().size(), 1U);
  EXPECT_EQ(trace.tested().front().iterations, 4'321);
  const std::string page = comparison_html({{"long", trace}});
  for (const char* const row :
       {"<td>#1</td><td>1,235</td><td>0.000 s</td><td>Changed to the block preconditioner.",
        "<td>#2</td><td>1,236</td><td>0.000 s</td><td>Changed to diagonal steps.",
        "<td>#3</td><td>7,777</td><td>0.000 s</td><td>Phase 99.", ">#1-2</text>", ">#3</text>"})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, row, page);
}

TEST(Report, FitsTheObjectivesAxisToItsLaterValues) {
  Trace trace;
  for (std::int64_t check = 0; check <= 100; ++check) {
    Progress progress = at(check);
    progress.quality.objective = check < 10 ? -1e200 : (check % 2 == 0 ? 3.0e9 : 3.2e9);
    if (check > 90) progress = {.iterations = check, .quality = {}, .phase = 3};  // zero costs
    trace.add(progress);
  }
  const std::string page = comparison_html({{"run", trace}});
  for (const char* const tick : {">3e9</text>", ">3.05e9</text>", ">3.2e9</text>"})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, tick, page);
}

TEST(Report, StaysSmallAndEvenForALongRun) {
  Trace trace;
  for (std::int64_t check = 0; check <= 300'001; ++check) trace.add(at(check));
  const std::vector<std::int64_t> kept = iterations_of(trace);
  ASSERT_GE(kept.size(), Trace::capacity / 2);
  ASSERT_LE(kept.size(), Trace::capacity);
  EXPECT_EQ(kept.back(), 300'001);
  for (std::size_t i = 0; i + 1 < kept.size(); ++i) ASSERT_EQ(kept[i], i * kept[1]);
  EXPECT_LT(comparison_html({{"long", trace}}).size(), 200'000U);
}

}  // namespace
}  // namespace aapdlp::cli
