#include <gtest/gtest.h>
#include <hdf5.h>

#include "hdf5/files.h"
#include "io/hdf5/hdf5_io.h"
#include "model/distribute.h"
#include "model/generators/generate.h"
#include "parallel/transfer.h"

namespace aapdlp::test {
namespace {

/// What data/model-v1.h5 holds, all on rank 0. Its optimum is 11.5 at (3, 1, 0).
Lp workshop() {
  Lp lp;
  lp.name = "workshop";
  lp.maximise = true;
  lp.constant = 0.5;
  if (!world().is_root()) return lp;
  lp.cost = {3, 2, -1};
  lp.lower = {0, -infinity, 0};
  lp.upper = {3, infinity, infinity};
  lp.row_lower = {-infinity, 1};
  lp.row_upper = {4, 9};
  lp.matrix = {{0, 2, 5}, {0, 1, 0, 1, 2}, {1, 1, 1, 3, -1}};
  for (const char* name : {"chairs", "small tables", "überstunden"})
    lp.column_names.push_back(name);
  for (const char* name : {"wood", "hours"}) lp.row_names.push_back(name);
  return lp;
}

/// What data/solution-v1.h5 holds.
Solution workshop_solution() {
  Solution solution;
  solution.status = "optimal";
  solution.objective = 11.5;
  solution.has_x = solution.has_y = solution.has_reduced_costs = true;
  if (!world().is_root()) return solution;
  solution.x = {3, 1, 0};
  solution.y = {2, 0};
  solution.reduced_costs = {1, 0, -1};
  return solution;
}

Lp read_whole(const std::string& path) {
  return gather_to_root(world(), read_hdf5_model(world(), path));
}

void expect_workshop_solution(const std::string& path) {
  const Lp lp = read_hdf5_model(world(), AAPDLP_TEST_DATA "/model-v1.h5");
  const Solution found = read_hdf5_solution(world(), path, lp);
  const Solution expected = workshop_solution();
  EXPECT_EQ(found.status, expected.status);
  EXPECT_EQ(found.objective, expected.objective);
  EXPECT_EQ(found.x.size(), lp.cost.size());
  EXPECT_EQ(gather_to_root(world(), found.x), expected.x);
  EXPECT_EQ(gather_to_root(world(), found.y), expected.y);
  EXPECT_EQ(gather_to_root(world(), found.reduced_costs), expected.reduced_costs);
  EXPECT_FALSE(found.has_primal_ray || found.has_dual_ray);
}

TEST(ModelFile, VersionOneStillOpens) {
  EXPECT_TRUE(read_whole(AAPDLP_TEST_DATA "/model-v1.h5") == workshop());
  expect_workshop_solution(AAPDLP_TEST_DATA "/solution-v1.h5");
}

TEST(ModelFile, KeepsNamesWhenRanksHoldNothing) {
  const Scratch scratch;
  write_hdf5_model(world(), scratch / "a.h5", workshop());
  const Lp spread = read_hdf5_model(world(), scratch / "a.h5");
  EXPECT_TRUE(gather_to_root(world(), spread) == workshop());
  write_hdf5_model(world(), scratch / "b.h5", spread);
  EXPECT_TRUE(contents(scratch / "a.h5") == contents(scratch / "b.h5"));
}

TEST(ModelFile, MayBeEmpty) {
  const Scratch scratch;
  write_hdf5_model(world(), scratch / "a.h5", Lp{});
  EXPECT_TRUE(read_hdf5_model(world(), scratch / "a.h5") == Lp{});
}

TEST(ModelFile, IsSplitByNonzerosAndReadInBlocks) {
  const Scratch scratch;
  const Lp lp = generate(world(), "multicommodity", 250'000, 1).lp;
  write_hdf5_model(world(), scratch / "a.h5", lp);
  const Lp found = read_hdf5_model(world(), scratch / "a.h5");
  EXPECT_EQ(fingerprint(world(), found), fingerprint(world(), lp));
  EXPECT_LT(found.matrix.nonzeros(), 1.1 * 250'000 / world().size());
  EXPECT_EQ(found.matrix.value.capacity(), found.matrix.value.size());
}

TEST(ModelFile, RefusesADuplicateName) {
  const Scratch scratch;
  Lp lp = workshop();
  if (world().is_root()) {
    lp.column_names = {};
    for (const char* name : {"twin", "other", "twin"}) lp.column_names.push_back(name);
  }
  write_hdf5_model(world(), scratch / "a.h5", lp);
  EXPECT_TRUE(refuses([&] { read_whole(scratch / "a.h5"); }, "duplicate name 'twin'"));
}

TEST(ModelFile, NamesAPlaceThatCannotBeWritten) {
  const Scratch scratch;
  EXPECT_TRUE(refuses([&] { write_hdf5_model(world(), scratch / "none/a.h5", workshop()); },
                      "none/a.h5: No such file"));
  EXPECT_TRUE(
      refuses([&] { write_hdf5_model(world(), scratch / ".", workshop()); }, "not a regular file"));
}

TEST(SolutionFile, ReadsBackOnAnotherSplit) {
  const Scratch scratch;
  write_hdf5_solution(world(), scratch / "s.h5", workshop(), workshop_solution());
  expect_workshop_solution(scratch / "s.h5");
  const Lp other = generate(world(), "transport", 200, 1).lp;
  EXPECT_TRUE(refuses([&] { std::ignore = read_hdf5_solution(world(), scratch / "s.h5", other); },
                      "'x' has 3 elements, but the model has 100 columns"));
  EXPECT_TRUE(refuses([&] { read_whole(scratch / "s.h5"); }, "solution, not an aapdlp model"));
}

TEST(Kind, IsFoundByContent) {
  const Scratch scratch;
  overwrite(scratch / "text.h5", "NAME\nROWS\n");
  overwrite(scratch / "cut.h5", contents(AAPDLP_TEST_DATA "/model-v1.h5").substr(0, 999));
  EXPECT_EQ(hdf5_kind(world(), AAPDLP_TEST_DATA "/model-v1.h5"), Hdf5Kind::model);
  EXPECT_EQ(hdf5_kind(world(), AAPDLP_TEST_DATA "/solution-v1.h5"), Hdf5Kind::solution);
  EXPECT_EQ(hdf5_kind(world(), scratch / "cut.h5"), Hdf5Kind::unknown);
  EXPECT_EQ(hdf5_kind(world(), scratch / "text.h5"), Hdf5Kind::not_hdf5);
  EXPECT_EQ(hdf5_kind(world(), scratch / "missing.h5"), Hdf5Kind::not_hdf5);
}

TEST(Hdf5, LeavesTheHostsErrorHandlerAlone) {
  const Scratch scratch;
  overwrite(scratch / "cut.h5", contents(AAPDLP_TEST_DATA "/model-v1.h5").substr(0, 999));
  const H5E_auto2_t count = [](hid_t, void* calls) { return ++*static_cast<int*>(calls); };
  int calls = 0;
  H5Eset_auto2(H5E_DEFAULT, count, &calls);
  EXPECT_TRUE(refuses([&] { read_whole(scratch / "cut.h5"); }, "damaged"));
  EXPECT_EQ(calls, 0);
  EXPECT_LT(H5Fclose(-1), 0);
  EXPECT_EQ(calls, 1);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  EXPECT_EQ(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

}  // namespace
}  // namespace aapdlp::test
