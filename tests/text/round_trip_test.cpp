#include <bit>
#include <cmath>
#include <filesystem>
#include <random>

#include "support/scratch.h"
#include "text/reading.h"

namespace aapdlp::test {
namespace {

class RandomModels {
 public:
  explicit RandomModels(unsigned seed) : random_(seed) {}

  Lp next(int most) {
    Lp lp;
    lp.name = below(2) == 0 ? "" : "a model";
    lp.maximise = below(2) == 0;
    lp.constant = below(2) == 0 ? 0 : number();
    for (int j = 0, columns = below(most); j < columns; ++j) {
      lp.cost.push_back(below(3) == 0 ? 0 : number());
      add_bounds(lp.lower, lp.upper);
      if (below(20) == 0 && std::isfinite(lp.upper[j] - lp.lower[j])) {
        std::swap(lp.lower[j], lp.upper[j]);
      }
      lp.column_names.push_back(std::string(1 + below(12), 'x') + std::to_string(j));
    }
    for (int i = 0, rows = below(most); i < rows; ++i) {
      add_bounds(lp.row_lower, lp.row_upper);
      for (Index j = 0; j < lp.local_columns(); ++j) {
        if (below(3) == 0) lp.matrix.add(j, number());
      }
      lp.matrix.end_row();
      lp.row_names.push_back(std::string(1 + below(12), 'r') + std::to_string(i));
    }
    canonicalise(lp.matrix);
    return lp;
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }

  double number() {
    if (below(3) == 0) return below(7) - 3;
    if (below(2) == 0) return std::ldexp(static_cast<double>(random_()), -62) - 2;
    const auto any = std::bit_cast<double>(random_());
    return std::isfinite(any) ? any : 1;
  }

  double bound() {
    const double value = number();
    return std::abs(value) < infinite_bound ? value : std::copysign(9e19, value);
  }

  void add_bounds(Values& lower, Values& upper) {
    const double a = bound();
    const double b = below(5) == 0 ? a : bound();
    lower.push_back(below(4) == 0 ? -infinity : std::min(a, b));
    upper.push_back(below(4) == 0 ? infinity : std::max(a, b));
  }

  std::mt19937_64 random_;
};

class RoundTrip : public testing::Test {
 protected:
  Lp through(const std::string& name, const Lp& lp) {
    notices.clear();
    write_text_model(scratch / name, lp, notices);
    std::vector<std::string> ignored;
    return read_text_model(scratch / name, MpsFormat::detect, ignored);
  }

  Scratch scratch;
  std::vector<std::string> notices;
};

TEST_F(RoundTrip, EveryNumberAndNameComesBack) {
  RandomModels models(1);
  for (int trial = 0; trial < 100; ++trial) {
    const Lp lp = models.next(12);
    for (const char* name : {"m.mps", "m.lp"}) {
      ASSERT_EQ(through(name, lp), lp) << contents(scratch / name);
      EXPECT_TRUE(notices.empty());
    }
  }
}

TEST_F(RoundTrip, CompressedAsTheExtensionSays) {
  RandomModels models(2);
  Lp lp;
  while (lp.matrix.nonzeros() < 10'000) lp = models.next(250);  // several chunks of text
  for (const auto& [name, magic] : {std::pair{"m.MPS.GZ", "\x1f\x8b"},
                                    {"m.lp.bz2", "BZh"},
                                    {"m.mps.xz", "\xfd\x37z"},
                                    {"m.Lp.zst", "\x28\xb5"}}) {
    EXPECT_TRUE(is_text_model_path(name));
    EXPECT_TRUE(through(name, lp) == lp) << name;
    EXPECT_TRUE(contents(scratch / name).starts_with(magic)) << name;
  }
  EXPECT_FALSE(is_text_model_path("m.gz"));
  EXPECT_TRUE(says(error_of([&] { return through("m.txt", lp); }), "extension"));
}

TEST_F(RoundTrip, RangeThatNoDoubleGives) {
  Lp lp = parse(sample("bakery.mps"));
  lp.row_lower[0] = -std::nextafter(1.0, 2.0);
  lp.row_upper[0] = 1;
  EXPECT_EQ(through("m.mps", lp), lp);
  EXPECT_TRUE(says(contents(scratch / "m.mps"), "exact bounds"));
}

TEST_F(RoundTrip, CrossedRowBoundsNeedLpFormat) {
  Lp lp = parse(sample("bakery.mps"));
  lp.row_lower[0] = 41;
  EXPECT_EQ(through("m.lp", lp), lp);
  EXPECT_TRUE(says(error_of([&] { return through("m.mps", lp); }), "'flour', whose bounds cross"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "m.mps"));
}

TEST_F(RoundTrip, AwkwardNamesAreChangedAndReported) {
  const std::vector<std::string> names{"a b",      "a_b",
                                       "a_b",      "",
                                       "obj",      "RHS",
                                       "BND",      "end",
                                       "1x",       "$",
                                       "x[1]",     "-",
                                       "a\nb",     "*",
                                       "inf",      "水",
                                       "NAME",     "'MARKER'",
                                       "(",        "f(",
                                       "constant", std::string(70'000, 'n')};
  Lp lp;
  lp.constant = 1;
  for (const std::string& name : names) {
    lp.matrix.add(lp.local_columns(), 2);
    lp.matrix.end_row();
    for (Values* values : {&lp.cost, &lp.lower, &lp.row_lower}) values->push_back(1);
    for (Values* values : {&lp.upper, &lp.row_upper}) values->push_back(3);
    lp.row_names.push_back(name);
    lp.column_names.push_back(name);
  }
  for (const char* name : {"m.mps", "m.lp"}) {
    Lp back = through(name, lp);
    EXPECT_EQ(back.column_names[1], "a_b");
    EXPECT_EQ(back.row_names[4], "obj");
    ASSERT_EQ(notices.size(), 2U);
    EXPECT_TRUE(says(notices[0], "first 'a b' to 'a_b_"));
    back.row_names = back.column_names = lp.row_names;
    EXPECT_TRUE(back == lp) << contents(scratch / name);
  }
}

TEST_F(RoundTrip, ModelWithoutNames) {
  Lp lp = parse(sample("bakery.mps"));
  lp.row_names = lp.column_names = {};
  for (const char* name : {"m.mps", "m.lp"}) {
    const Lp back = through(name, lp);
    EXPECT_EQ(back.matrix, lp.matrix);
    EXPECT_EQ(back.row_names[3], "R3");
    EXPECT_EQ(back.column_names[0], "C0");
  }
}

}  // namespace
}  // namespace aapdlp::test
