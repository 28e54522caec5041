#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

// PETSc's handle types, declared here so that its large headers stay in a few sources.
struct _p_Mat;      // NOLINT(bugprone-reserved-identifier)
struct _p_Vec;      // NOLINT(bugprone-reserved-identifier)
struct _p_PetscSF;  // NOLINT(bugprone-reserved-identifier)

namespace aapdlp {

/// Throws std::runtime_error, not Error, since other ranks may know nothing of the failure.
void check_petsc(int code);

struct PetscDeleter {
  void operator()(_p_Mat* matrix) const;
  void operator()(_p_Vec* vector) const;
  void operator()(_p_PetscSF* forest) const;
};

template <class Object>
using PetscHandle = std::unique_ptr<Object, PetscDeleter>;

/// Keeps PETSc running, and silent about errors, while it lives. Unless PETSc is running already,
/// it starts it on `comm` without its signal handlers, and ends it again. Collective, so
/// an exception that unwinds it, and that may be on one rank only, leaves PETSc running.
class PetscSession {
 public:
  explicit PetscSession(MPI_Comm comm, const std::vector<std::string>& petsc_arguments = {});
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession();

 private:
  // PETSc keeps pointers into its argument list.
  std::vector<std::string> arguments_;
  std::vector<char*> pointers_;
  MPI_Comm callers_world_ = MPI_COMM_NULL;
  bool started_here_ = false;
  int exceptions_at_start_;
};

/// Runs `work` in a session that also ends when `work` throws an Error, which is on all ranks.
void with_petsc(MPI_Comm comm, const std::function<void()>& work);

}  // namespace aapdlp
