#pragma once

#include <mpi.h>

#include <optional>

namespace aapdlp::python {

/// The communicator with this Fortran handle, as mpi4py's py2f() gives it, or else this process
/// alone. Starts MPI unless it is running. It needs the GIL, since it changes the environment.
[[nodiscard]] MPI_Comm communicator(std::optional<int> handle);

/// By anyone, in this process or in one that it was forked from.
[[nodiscard]] bool mpi_has_started();

/// Leaves PETSc running from now on, since starting and ending it is a third of a tiny solve.
/// It does nothing among several ranks, which would have to agree on it.
void keep_petsc_running();

}  // namespace aapdlp::python
