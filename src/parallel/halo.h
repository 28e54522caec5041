#pragma once

#include <span>

#include "parallel/index.h"
#include "parallel/petsc.h"
#include "parallel/split.h"

namespace aapdlp {

/// Fetches the ghosts of a rank, which are the entries that it needs of other ranks' slices,
/// through a PetscSF. Every call is collective.
class Halo {
 public:
  Halo(const Comm& comm, const Split& split, std::span<const Index> ghosts);

  /// Neither array may change until `end` has been called with the same two.
  void begin(const double* owned, double* ghosts) const;
  void end(const double* owned, double* ghosts) const;
  void begin(const float* owned, float* ghosts) const;
  void end(const float* owned, float* ghosts) const;

 private:
  PetscHandle<_p_PetscSF> forest_;
};

}  // namespace aapdlp
