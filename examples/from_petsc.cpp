// A model from the caller's distributed PETSc objects; no rank ever holds all of it.
//
//     minimise sum x  subject to  x[i] + x[i + 1] >= 1 around a ring of 101,  0 <= x <= 1

#include <aapdlp/aapdlp.h>
#include <petscmat.h>

namespace {

PetscErrorCode assemble_ring(PetscInt size, Mat* matrix) {
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 2, nullptr, 2,
                         nullptr, matrix));
  PetscInt first = 0;
  PetscInt end = 0;
  PetscCall(MatGetOwnershipRange(*matrix, &first, &end));
  for (PetscInt row = first; row < end; ++row) {
    PetscCall(MatSetValue(*matrix, row, row, 1, INSERT_VALUES));
    PetscCall(MatSetValue(*matrix, row, (row + 1) % size, 1, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  aapdlp::PetscModel lp;
  PetscCall(assemble_ring(101, &lp.matrix));
  PetscCall(MatCreateVecs(lp.matrix, &lp.cost, &lp.row_lower));
  PetscCall(MatCreateVecs(lp.matrix, &lp.lower, &lp.row_upper));
  PetscCall(MatCreateVecs(lp.matrix, &lp.upper, nullptr));
  PetscCall(VecSet(lp.cost, 1));
  PetscCall(VecSet(lp.lower, 0));
  PetscCall(VecSet(lp.upper, 1));
  PetscCall(VecSet(lp.row_lower, 1));
  PetscCall(VecSet(lp.row_upper, PETSC_INFINITY));

  try {
    const aapdlp::Result result =
        aapdlp::solve(aapdlp::Model::from_petsc(lp), aapdlp::Options().set("tol", 1e-8));
    // result.x is split as lp.cost is, and result.y as lp.row_lower.
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "objective: %.3f\n", result.last.quality.objective));
  } catch (const aapdlp::Error& error) {
    SETERRQ(PETSC_COMM_WORLD, PETSC_ERR_LIB, "%s", error.what());
  }

  for (Vec* vector : {&lp.cost, &lp.lower, &lp.upper, &lp.row_lower, &lp.row_upper}) {
    PetscCall(VecDestroy(vector));
  }
  PetscCall(MatDestroy(&lp.matrix));
  return PetscFinalize();
}
