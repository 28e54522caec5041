// A caller who never starts or ends MPI. This has a main of its own, since the others' starts MPI.

#include <gtest/gtest.h>

#include "api/models.h"

namespace aapdlp::test {
namespace {

TEST(WithoutMpi, TheLibraryStartsItOnceAndEndsItAtExit) {
  const Options options = tight();
  int started = 1;
  MPI_Initialized(&started);
  ASSERT_EQ(started, 0);
  for (const int size : {12, 13}) {
    const Model model = Model::from_arrays(MPI_COMM_SELF, ring(size));
    EXPECT_NEAR(solve(model, options).last.quality.objective, ring_optimum(size), 1e-4);
  }
}

}  // namespace
}  // namespace aapdlp::test
