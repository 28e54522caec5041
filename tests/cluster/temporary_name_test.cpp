#include "io/temporary_name.h"

#include <gtest/gtest.h>

#include "hdf5/files.h"
#include "io/atomic_file.h"
#include "io/process_mark.h"

namespace aapdlp::test {
namespace {

TEST(TemporaryName, LetsWritersAndAProbeOfOnePathPassEachOther) {
  const Scratch scratch;
  const std::string path = scratch / "out";
  AtomicFile slow(path);
  slow.write("slow");
  require_writable(path);
  write_file(path, "quick");
  slow.commit();
  EXPECT_EQ(contents(path), "slow");
  EXPECT_EQ(names_beside(path), std::vector<std::string>{"out"});
}

TEST(TemporaryName, ClearsAwayOnlyWhatDeadRunsLeft) {
  const Scratch scratch;
  const std::string path = scratch / "out";
  std::string dead = new_process_mark();
  dead.insert(dead.rfind('-'), "f");  // another starting time
  for (const std::string& mark : {dead, std::string("1-2-3-4"), std::string("1-2-3-5")}) {
    overwrite(std::string(path).append(".tmp-").append(mark), "half");
  }
  overwrite(path + ".tmp-notes", "the user's");
  const auto long_ago = std::filesystem::file_time_type::clock::now() - std::chrono::hours(2);
  for (const char* old : {".tmp-1-2-3-4", ".tmp-notes"}) {
    std::filesystem::last_write_time(path + old, long_ago);
  }
  write_file(path, "whole");
  EXPECT_EQ(names_beside(path),
            (std::vector<std::string>{"out", "out.tmp-1-2-3-5", "out.tmp-notes"}));
}

TEST(TemporaryName, IsNeverMadeForAStream) {
  for (const char* stream : {"/dev/stdout", "/dev/stderr", "/dev/null"})
    EXPECT_THROW(TemporaryName{stream}, Error) << stream;
}

TEST(TemporaryName, LeavesRoomForTheLongestFileName) {
  const Scratch scratch;
  const std::string path = scratch / std::string(255, 'n');
  write_file(path, "whole");
  EXPECT_EQ(contents(path), "whole");
}

}  // namespace
}  // namespace aapdlp::test
