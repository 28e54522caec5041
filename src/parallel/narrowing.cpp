#include "parallel/narrowing.h"

#include <fmt/format.h>

#include <limits>

#include "aapdlp/error.h"
#include "parallel/index.h"

namespace aapdlp {

int message_length(std::size_t items) {
  if (items <= std::numeric_limits<int>::max()) return static_cast<int>(items);
  throw Error(fmt::format("{} items are too many for one MPI message", items));
}

void require_at_most(std::int64_t count, std::int64_t most, const char* what, const char* cure) {
  if (count <= most) return;
  throw Error(fmt::format("{} {} are over the limit of {}; {}", count, what, most, cure));
}

Split padded_split(const Comm& comm, std::size_t local_count) {
  Split split(comm, local_count);
  require_index_fits(split.total(), "rows or columns, with their padding and partial sums,");
  return split;
}

}  // namespace aapdlp
