/* The library for C99 and for languages that call C. It needs no mpi.h.
 *
 * A solver holds a model, options and the latest result. Calls that are marked collective are made
 * by all ranks of its communicator. Call from one thread of each process; only aapdlp_interrupt
 * may come from another. Nothing here prints, exits or lets an exception out. */

#ifndef AAPDLP_C_API_H
#define AAPDLP_C_API_H

#include <stdint.h> /* NOLINT(modernize-deprecated-headers) */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct aapdlp_solver aapdlp_solver; /* NOLINT(modernize-use-using) */

/* What a call returns, unless it says otherwise. aapdlp_error then has the cause. */
enum {
  AAPDLP_OK = 0,
  AAPDLP_ERROR = 1,       /* such as a bad file; a collective call returns it on all ranks */
  AAPDLP_USAGE_ERROR = 2, /* a wrong name, value or order of calls; likewise */
  AAPDLP_RANK_FAILED = 3  /* such as no memory; other ranks may wait for this one, so abort them */
};

/* How a solve ended. */
enum {
  AAPDLP_NO_RESULT = -1,
  AAPDLP_OPTIMAL = 0,
  AAPDLP_PRIMAL_INFEASIBLE = 1,
  AAPDLP_DUAL_INFEASIBLE = 2, /* unbounded: there is a feasible point and an improving ray */
  AAPDLP_TIME_LIMIT = 3,
  AAPDLP_ITERATION_LIMIT = 4,
  AAPDLP_INTERRUPTED = 5,
  AAPDLP_NUMERICAL_ERROR = 6
};

/* The release, as "major.minor.patch". */
const char* aapdlp_version(void);

/* A solver for this process alone, or NULL if there is no memory. */
aapdlp_solver* aapdlp_create(void);
/* Collective. NULL is allowed. */
void aapdlp_destroy(aapdlp_solver* solver);

/* The cause of the solver's latest failure, or "". It lasts until the next failure. */
const char* aapdlp_error(const aapdlp_solver* solver);

/* Before the model: spreads it over the ranks of a communicator, which is given by its Fortran
 * handle, MPI_Comm_c2f(comm) in C. Without this call, the library starts MPI if nobody has. */
int aapdlp_set_comm(aapdlp_solver* solver, int fortran_comm);

/* Has `log` called with each line that the library has to say, such as that a file's integer
 * columns were relaxed. NULL ends that. */
int aapdlp_set_log(aapdlp_solver* solver, void (*log)(void* data, int is_warning, const char* line),
                   void* data);

/* Copies this rank's part of
 *
 *     minimise (or maximise)  cost'x + constant
 *     subject to              row_lower <= K x <= row_upper,  lower <= x <= upper.
 *
 * Ranks hold consecutive rows and consecutive columns, in rank order, and any split will do. K is
 * in CSR form: row_start has rows + 1 offsets from 0, and column has global numbers from 0. A bound
 * of 1e20 or more in size is infinite. An array with no entries may be NULL, as may row_start with
 * no rows. Collective. It replaces the model and drops the result, unless it fails. */
int aapdlp_set_model(aapdlp_solver* solver, int64_t rows, int64_t columns, int maximise,
                     double constant, const double* cost, const double* lower, const double* upper,
                     const double* row_lower, const double* row_upper, const int64_t* row_start,
                     const int64_t* column, const double* value);

/* Likewise from an MPS, LP, .nl or HDF5 file. Collective. */
int aapdlp_read_model(aapdlp_solver* solver, const char* path);

/* By the names of the flags, without the dashes: "time-limit". Rank 0's hold for all ranks. */
int aapdlp_set_option(aapdlp_solver* solver, const char* name, const char* value);
int aapdlp_set_option_number(aapdlp_solver* solver, const char* name, double value);

/* Collective. A limit or an infeasible model is a status, and no failure. If only the solution or
 * the last checkpoint could not be written, it returns AAPDLP_ERROR and there is a result. */
int aapdlp_solve(aapdlp_solver* solver);

/* Stops the solve on all ranks, or the next one if none is running. It is safe in a signal handler
 * and from any thread. */
void aapdlp_interrupt(aapdlp_solver* solver);

/* Returns the status of the latest solve, or AAPDLP_NO_RESULT. */
int aapdlp_status(const aapdlp_solver* solver);
/* More about the status, or "". It lasts as long as the result. */
const char* aapdlp_reason(const aapdlp_solver* solver);

/* Of the model: "rows", "columns" and "nonzeros", and for this rank's part "first_row",
 * "first_column", "local_rows" and "local_columns". Of the result: "iterations". */
int aapdlp_get_count(aapdlp_solver* solver, const char* name, int64_t* count);

/* Of the result: "objective", "dual_objective", "primal_residual", "dual_residual", "gap",
 * "max_violation" or "seconds". A figure that is undefined is NaN. */
int aapdlp_get_number(aapdlp_solver* solver, const char* name, double* number);

/* This rank's part of "x" or "reduced_costs" by column, of "y" by row, or of the "ray", which is by
 * row for an infeasible model and else by column. y[i] is the derivative of the objective by row
 * i's bound. `length` must be the part's own. Unless that is 0, it fails if the result has no
 * such vector. */
int aapdlp_get_vector(aapdlp_solver* solver, const char* name, int64_t length, double* values);

#ifdef __cplusplus
}
#endif

#endif
