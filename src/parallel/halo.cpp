#include "parallel/halo.h"

#include <petscsf.h>

#include <vector>

namespace aapdlp {

Halo::Halo(const Comm& comm, const Split& split, std::span<const Index> ghosts) {
  std::vector<PetscSFNode> sources;
  sources.reserve(ghosts.size());
  for (const Index ghost : ghosts) {
    const int owner = split.owner(ghost);
    sources.push_back({owner, static_cast<PetscInt>(ghost - split.first(owner))});
  }
  PetscSF forest = nullptr;
  check_petsc(PetscSFCreate(comm.handle(), &forest));
  forest_.reset(forest);
  check_petsc(PetscSFSetGraph(forest, static_cast<PetscInt>(split.count()),
                              static_cast<PetscInt>(sources.size()), nullptr, PETSC_COPY_VALUES,
                              sources.data(), PETSC_COPY_VALUES));
  check_petsc(PetscSFSetUp(forest));
}

void Halo::begin(const double* owned, double* ghosts) const {
  check_petsc(PetscSFBcastBegin(forest_.get(), MPI_DOUBLE, owned, ghosts, MPI_REPLACE));
}

void Halo::end(const double* owned, double* ghosts) const {
  check_petsc(PetscSFBcastEnd(forest_.get(), MPI_DOUBLE, owned, ghosts, MPI_REPLACE));
}

void Halo::begin(const float* owned, float* ghosts) const {
  check_petsc(PetscSFBcastBegin(forest_.get(), MPI_FLOAT, owned, ghosts, MPI_REPLACE));
}

void Halo::end(const float* owned, float* ghosts) const {
  check_petsc(PetscSFBcastEnd(forest_.get(), MPI_FLOAT, owned, ghosts, MPI_REPLACE));
}

}  // namespace aapdlp
