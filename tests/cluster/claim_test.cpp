#include "io/claim.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <optional>

#include "hdf5/files.h"
#include "io/process_mark.h"

namespace aapdlp::test {
namespace {

using std::chrono::milliseconds;

class Claims : public testing::Test {
 protected:
  static constexpr ClaimTiming never_lapsing{milliseconds(5), milliseconds(0), milliseconds(60000)};
  static constexpr ClaimTiming suspended{.renewal = milliseconds(60000)};
  static constexpr const char* from_elsewhere = "1-2-3-4\nprocess 2 on far\n";

  Scratch scratch;
  std::string path = scratch / "c.h5";
  std::string file = path + ".lock";
};

TEST_F(Claims, ASecondIsRefusedByNameUntilTheFirstEnds) {
  std::optional<Claim> first(std::in_place, path);
  const auto second = [&] { const Claim claim(path, never_lapsing); };
  EXPECT_TRUE(refuses(second, "in use by another run (process " + std::to_string(getpid())));
  first->require_held();
  first.reset();
  second();
  EXPECT_FALSE(exists(file));
}

TEST_F(Claims, ThatOfADeadProcessWhosePidIsInUseAgainIsTakenOver) {
  std::string mark = new_process_mark();
  EXPECT_EQ(liveness_of(mark), Liveness::running);
  mark.insert(mark.rfind('-'), "f");  // another starting time
  ASSERT_EQ(liveness_of(mark), Liveness::ended);
  overwrite(file, mark + "\nprocess 1 on here\n");
  const Claim claim(path, never_lapsing);
  EXPECT_FALSE(contents(file).starts_with(mark));
}

TEST_F(Claims, TheHolderKeepsRenewing) {
  Claim claim(path, never_lapsing);
  const std::string first = contents(file);
  for (int look = 0; look < 6000 && contents(file) == first; ++look) {
    std::this_thread::sleep_for(milliseconds(10));
  }
  EXPECT_NE(contents(file), first);
  claim.require_held();
}

TEST_F(Claims, OneFromAnotherHostHoldsWhileItIsRenewed) {
  overwrite(file, from_elsewhere);
  std::atomic<bool> done{false};
  std::thread holder([&] {
    while (!done) {
      std::ofstream(file, std::ios::app) << '1';
      std::this_thread::sleep_for(milliseconds(200));
    }
  });
  EXPECT_TRUE(refuses([&] { const Claim claim(path, never_lapsing); }, "process 2 on far"));
  done = true;
  holder.join();
}

TEST_F(Claims, OneFromAnotherHostOrHalfWrittenLapsesInSilence) {
  for (const char* left : {from_elsewhere, ""}) {
    overwrite(file, left);
    const Claim claim(path, {.silence = milliseconds(100)});
    EXPECT_NE(contents(file).find("process " + std::to_string(getpid())), std::string::npos);
  }
}

TEST_F(Claims, AHolderThatWasTakenOverKnowsItAndLeavesTheNewClaim) {
  {
    Claim claim(path, never_lapsing);
    overwrite(file, from_elsewhere);
    EXPECT_TRUE(refuses([&] { claim.require_held(); }, "process 2 on far"));
  }
  EXPECT_EQ(contents(file), from_elsewhere);
}

TEST_F(Claims, AHolderWhoseSuccessorHasWrittenAndEndedKnowsIt) {
  for (const bool saved_before : {false, true}) {
    if (saved_before) overwrite(path, "first");
    Claim claim(path, suspended);
    overwrite(file, from_elsewhere);
    {
      const Claim successor(path, {.silence = milliseconds(0)});
      overwrite(path, "second");
    }
    for (int look = 0; look < 2; ++look) {
      EXPECT_TRUE(refuses([&] { claim.require_held(); }, "another run has taken over"));
      EXPECT_FALSE(exists(file));
    }
  }
}

TEST_F(Claims, OneThatWasOnlyDeletedIsMadeAgain) {
  Claim claim(path, suspended);
  overwrite(path, "our own");
  claim.require_held();
  const std::string ours = contents(file);
  for (const bool with_the_file : {false, true}) {
    std::filesystem::remove(file);
    if (with_the_file) std::filesystem::remove(path);
    claim.require_held();
    EXPECT_EQ(contents(file), ours);
  }
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  std::filesystem::remove_all(folder);
  EXPECT_NO_THROW(claim.require_held());
  std::filesystem::create_directory(folder);
  claim.require_held();
  EXPECT_EQ(contents(file), ours);
}

}  // namespace
}  // namespace aapdlp::test
