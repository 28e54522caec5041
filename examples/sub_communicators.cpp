// Two groups of ranks race two methods on one model, at the same time.
//
//     mpirun -n 4 sub_communicators shipping.mps

#include <aapdlp/aapdlp.h>

#include <iostream>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
  try {
    if (argc != 2) throw aapdlp::UsageError("usage: sub_communicators MODEL");
    const char* const method = rank % 2 == 0 ? "aa-halpern" : "restart";
    const aapdlp::Result result =
        aapdlp::solve(aapdlp::Model::from_file(group, argv[1]),
                      aapdlp::Options().set("method", method).set("tol", 1e-8));
    if (rank < 2) {
      std::cout << method << ": " << result.last.quality.objective << " in "
                << result.last.iterations << " iterations\n";
    }
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Comm_free(&group);
  MPI_Finalize();
}
