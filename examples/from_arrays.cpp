// A model from arrays. Here the program leaves MPI to the library, and runs alone.
//
//     maximise 5 x + 4 y  subject to  2 x + y <= 10,  x + 3 y <= 15,  x, y >= 0

#include <aapdlp/aapdlp.h>

#include <iostream>
#include <limits>

int main() try {
  constexpr double inf = std::numeric_limits<double>::infinity();
  aapdlp::ModelArrays lp;
  lp.maximise = true;
  lp.cost = {5, 4};
  lp.lower = {0, 0};
  lp.upper = {inf, inf};
  lp.row_lower = {-inf, -inf};
  lp.row_upper = {10, 15};
  lp.row_start = {0, 2, 4};
  lp.column = {0, 1, 0, 1};
  lp.value = {2, 1, 1, 3};

  const aapdlp::Model model = aapdlp::Model::from_arrays(MPI_COMM_SELF, lp);
  const aapdlp::Result result = aapdlp::solve(model, aapdlp::Options().set("tol", 1e-8));

  std::cout << to_string(result.status) << ": " << result.last.quality.objective
            << " at x = " << result.x[0] << ", y = " << result.x[1] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
