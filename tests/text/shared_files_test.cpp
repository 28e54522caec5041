// Public models and other solvers' test files, which are not kept in the repository.

#include <filesystem>
#include <sstream>

#include "support/scratch.h"
#include "text/reading.h"

namespace aapdlp::test {
namespace {

class SharedFiles : public testing::Test {
 protected:
  void SetUp() override {
    const char* const root = std::getenv("AAPDLP_SHARED_DIR");
    if (root == nullptr || !std::filesystem::is_directory(root)) {
      GTEST_SKIP() << "AAPDLP_SHARED_DIR names no folder";
    }
    root_ = std::string(root) + '/';
  }

  /// The lines of a table, but for its header.
  [[nodiscard]] std::vector<std::istringstream> table(const std::string& name) const {
    std::istringstream text(contents(root_ + name));
    std::vector<std::istringstream> rows;
    std::string line;
    for (std::getline(text, line); std::getline(text, line);) rows.emplace_back(line);
    EXPECT_FALSE(rows.empty());
    return rows;
  }

  [[nodiscard]] Lp read(const std::filesystem::path& name) const {
    std::vector<std::string> notices;
    return read_text_model(root_ + name.string(), MpsFormat::detect, notices);
  }

 private:
  std::string root_;
};

TEST_F(SharedFiles, InstancesHaveTheirListedSizes) {
  for (std::istringstream& row : table("instances/index.tsv")) {
    std::filesystem::path set, file;
    std::int64_t rows = 0, columns = 0, nonzeros = 0;
    row >> set >> file >> rows >> columns >> nonzeros;
    const Lp lp = read("instances" / set / file);
    EXPECT_EQ(lp.local_rows(), rows) << file;
    EXPECT_EQ(lp.local_columns(), columns) << file;
    EXPECT_EQ(lp.matrix.nonzeros(), nonzeros) << file;
  }
}

TEST_F(SharedFiles, CasesAndFormatsLoadAndConvert) {
  const Scratch scratch;
  for (const std::string folder : {"cases/", "formats/"}) {
    for (std::istringstream& row : table(folder + "expected.tsv")) {
      std::string file, outcome;
      row >> file >> outcome;
      if (outcome == "error") {
        EXPECT_THROW(static_cast<void>(read(folder + file)), Error) << file;
        continue;
      }
      const Lp lp = read(folder + file);
      for (const char* name : {"m.mps", "m.lp"}) {
        std::vector<std::string> notices;
        write_text_model(scratch / name, lp, notices);
        Lp back = read_text_model(scratch / name, MpsFormat::detect, notices);
        back.row_names = lp.row_names;
        back.column_names = lp.column_names;
        EXPECT_TRUE(back == lp) << file << " as " << name;
      }
    }
  }
}

}  // namespace
}  // namespace aapdlp::test
