#pragma once

#include "kernels/slice_draft.h"
#include "parallel/split.h"

namespace aapdlp {

/// This rank's columns of a matrix, from every rank's rows. Indices on both sides are the other
/// side's slots, counted across all ranks. `columns` gives up its lengths. Collective.
[[nodiscard]] SliceDraft transposed(const Comm& comm, const SliceDraft& rows,
                                    const Split& row_slots, SlotOrder& columns,
                                    const Split& column_slots);

}  // namespace aapdlp
