/* A model from a file, in C, on all ranks. The signal USR1 stops the solve.
 *
 *     mpirun -n 2 c_on_ranks shipping.mps */

#include <aapdlp/c_api.h>
#include <mpi.h>
#include <signal.h>
#include <stdio.h>

static aapdlp_solver* solver;

static void stop(int signal_number) {
  (void)signal_number;
  aapdlp_interrupt(solver); /* NOLINT(bugprone-signal-handler) */
}

static void print_line(void* stream, int is_warning, const char* line) {
  (void)fprintf(stream, "%s%s\n", is_warning ? "warning: " : "", line);
}

int main(int argc, char** argv) {
  int rank = 0;
  double objective = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  solver = aapdlp_create();
  if (solver == NULL || signal(SIGUSR1, stop) == SIG_ERR) MPI_Abort(MPI_COMM_WORLD, 1);

  int code = aapdlp_set_comm(solver, MPI_Comm_c2f(MPI_COMM_WORLD));
  if (code == AAPDLP_OK) code = aapdlp_set_log(solver, rank == 0 ? print_line : NULL, stderr);
  if (code == AAPDLP_OK) code = aapdlp_read_model(solver, argv[1]);
  if (code == AAPDLP_OK) code = aapdlp_set_option_number(solver, "tol", 1e-8);
  if (code == AAPDLP_OK) code = aapdlp_solve(solver);
  if (code == AAPDLP_OK) code = aapdlp_get_number(solver, "objective", &objective);

  if (code == AAPDLP_RANK_FAILED) { /* the other ranks know nothing of it */
    print_line(stderr, 0, aapdlp_error(solver));
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  if (rank == 0 && code != AAPDLP_OK) print_line(stderr, 0, aapdlp_error(solver));
  if (rank == 0 && code == AAPDLP_OK) {
    printf("%s: %g\n", aapdlp_status(solver) == AAPDLP_OPTIMAL ? "optimal" : "not optimal",
           objective);
  }
  (void)signal(SIGUSR1, SIG_IGN);
  aapdlp_destroy(solver);
  MPI_Finalize();
  return code;
}
