/* A model from arrays, in C, with no MPI of its own:
 *
 *     maximise    5 x + 4 y
 *     subject to  2 x +   y <= 10
 *                   x + 2 y <= 11,  x >= 0,  y >= 0
 *
 *     cc from_c.c $(pkg-config --cflags --libs aapdlp) */

#include <aapdlp/c_api.h>
#include <math.h>
#include <stdio.h>

int main(void) {
  const double cost[] = {5, 4}, lower[] = {0, 0}, upper[] = {INFINITY, INFINITY};
  const double row_lower[] = {-INFINITY, -INFINITY}, row_upper[] = {10, 11};
  const int64_t row_start[] = {0, 2, 4}, column[] = {0, 1, 0, 1};
  const double value[] = {2, 1, 1, 2};
  const int maximise = 1;
  double objective, x[2], y[2];

  aapdlp_solver* solver = aapdlp_create();
  const int failed = aapdlp_set_model(solver, 2, 2, maximise, 0, cost, lower, upper, row_lower,
                                      row_upper, row_start, column, value) ||
                     aapdlp_set_option(solver, "tol", "1e-8") || aapdlp_solve(solver) ||
                     aapdlp_get_number(solver, "objective", &objective) ||
                     aapdlp_get_vector(solver, "x", 2, x) || aapdlp_get_vector(solver, "y", 2, y);
  if (failed) {
    (void)fprintf(stderr, "%s\n", aapdlp_error(solver));
  } else {
    printf("%s: %g at x = %g, y = %g, with prices %g and %g\n",
           aapdlp_status(solver) == AAPDLP_OPTIMAL ? "optimal" : "stopped", objective, x[0], x[1],
           y[0], y[1]);
  }
  aapdlp_destroy(solver);
  return failed;
}
