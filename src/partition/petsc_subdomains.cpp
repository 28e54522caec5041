#include <petscmat.h>

#include <algorithm>
#include <memory>

#include "partition/graph.h"

namespace aapdlp {
namespace {

struct PartitioningDeleter {
  void operator()(MatPartitioning handle) const {
    static_cast<void>(MatPartitioningDestroy(&handle));
  }
  void operator()(IS handle) const { static_cast<void>(ISDestroy(&handle)); }
};

/// A copy from PETSc's malloc, for a PETSc object to take over.
PetscInt* petsc_copy(const std::vector<Index>& values) {
  PetscInt* array = nullptr;
  check_petsc(PetscMalloc1(values.size() + 1, &array));
  std::ranges::copy(values, array);
  return array;
}

}  // namespace

std::optional<std::vector<int>> petsc_subdomains(const Graph& graph, int subdomains) {
  PetscBool is_named = PETSC_FALSE;
  check_petsc(PetscOptionsHasName(nullptr, nullptr, "-mat_partitioning_type", &is_named));
#ifndef PETSC_HAVE_PARMETIS
  if (is_named == PETSC_FALSE) return std::nullopt;
#endif
  const auto count = static_cast<PetscInt>(graph.weights.size());
  Mat mat = nullptr;
  check_petsc(MatCreateMPIAdj(graph.comm.handle(), count, static_cast<PetscInt>(graph.vertices),
                              petsc_copy(graph.start), petsc_copy(graph.neighbours),
                              petsc_copy(graph.edge_weights), &mat));
  const PetscHandle<_p_Mat> adjacency(mat);
  MatPartitioning handle = nullptr;
  check_petsc(MatPartitioningCreate(graph.comm.handle(), &handle));
  const std::unique_ptr<_p_MatPartitioning, PartitioningDeleter> partitioning(handle);
  check_petsc(MatPartitioningSetAdjacency(handle, mat));
  check_petsc(MatPartitioningSetUseEdgeWeights(handle, PETSC_TRUE));
  check_petsc(MatPartitioningSetNParts(handle, subdomains));
  check_petsc(MatPartitioningSetVertexWeights(handle, petsc_copy(graph.weights)));
  if (is_named == PETSC_FALSE) check_petsc(MatPartitioningSetType(handle, MATPARTITIONINGPARMETIS));
  check_petsc(MatPartitioningSetFromOptions(handle));
  IS result = nullptr;
  check_petsc(MatPartitioningApply(handle, &result));
  const std::unique_ptr<_p_IS, PartitioningDeleter> assignment(result);
  const PetscInt* numbers = nullptr;
  check_petsc(ISGetIndices(result, &numbers));
  std::vector<int> subdomain_of(numbers, numbers + count);
  check_petsc(ISRestoreIndices(result, &numbers));
  return subdomain_of;
}

}  // namespace aapdlp
