#pragma once

#include <cmath>
#include <cstdlib>
#include <string>

#include "solver/rig.h"

namespace aapdlp::test {

/// A store that must carry one season's cheap supply to the next: the long chain that diagonal
/// steps are slow on. The first column is its size, which bounds the level of every hour.
inline Lp storage_chain(Index hours) {
  Lp lp;
  const auto add_column = [&](double cost, double upper) {
    lp.cost.push_back(cost);
    lp.lower.push_back(0);
    lp.upper.push_back(upper);
    return static_cast<Index>(lp.cost.size() - 1);
  };
  const auto end_row = [&](double lower, double upper) {
    lp.matrix.end_row();
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
  };
  const Index size = add_column(0.5, infinity);
  for (Index hour = 0; hour < hours; ++hour) {
    const double season = std::cos(6.283 * static_cast<double>(hour) / static_cast<double>(hours));
    const Index level = add_column(0, infinity);
    lp.matrix.add(level, -1);
    lp.matrix.add(1 + 3 * ((hour + hours - 1) % hours), 0.9999);
    lp.matrix.add(add_column(3 + 2 * season, 2), 1);  // supply
    lp.matrix.add(add_column(1000, infinity), 1);     // shedding
    const double demand = 1 + 0.3 * std::sin(static_cast<double>(hour));
    end_row(demand, demand);
    lp.matrix.add(size, -1);
    lp.matrix.add(level, 1);
    end_row(-infinity, 0);
  }
  canonicalise(lp.matrix);
  return lp;
}

/// Collects what a solve says.
struct Messages {
  Messages() {
    callbacks.message = [this](Severity, std::string_view line) { text += line; };
  }
  Messages(const Messages&) = delete;
  Messages& operator=(const Messages&) = delete;

  [[nodiscard]] bool mention(const char* words) const {
    return text.find(words) != std::string::npos;
  }

  Callbacks callbacks;
  std::string text;
};

/// Sets the tuning of the solves in its scope.
class TuningOverride {
 public:
  // NOLINTBEGIN(concurrency-mt-unsafe)
  explicit TuningOverride(const char* overrides) { setenv("AAPDLP_TUNING", overrides, 1); }
  TuningOverride(const TuningOverride&) = delete;
  TuningOverride& operator=(const TuningOverride&) = delete;
  ~TuningOverride() { unsetenv("AAPDLP_TUNING"); }
  // NOLINTEND(concurrency-mt-unsafe)
};

/// Stops the solve every `spacing` iterations, resumes it, and expects the unbroken run's bits.
inline void expect_same_bits_when_resumed(const Lp& lp, Options options, std::int64_t spacing) {
  const Result unbroken = solve_whole(world(), lp, options);
  const Scratch scratch;
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  for (std::int64_t stop = spacing; stop < unbroken.last.iterations; stop += spacing) {
    solve_whole(world(), lp, options.set("iteration-limit", std::to_string(stop)));
  }
  const Result resumed = solve_whole(world(), lp, options.set("iteration-limit", "inf"));
  EXPECT_EQ(resumed.status, Status::optimal);
  EXPECT_EQ(resumed.last.iterations, unbroken.last.iterations);
  EXPECT_EQ(resumed.x, unbroken.x);
  EXPECT_EQ(resumed.y, unbroken.y);
}

}  // namespace aapdlp::test
