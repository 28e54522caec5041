// A model from a file, on all ranks, solved roughly and then again from that point.
//
//     mpirun -n 2 from_file shipping.mps

#include <aapdlp/aapdlp.h>

#include <iostream>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int exit_code = 0;
  try {
    if (argc != 2) throw aapdlp::UsageError("usage: from_file MODEL");
    const aapdlp::Model model = aapdlp::Model::from_file(MPI_COMM_WORLD, argv[1]);
    const aapdlp::Result rough = aapdlp::solve(model, aapdlp::Options().set("tol", 1e-2));

    const aapdlp::WarmStart start{rough.x, rough.y};  // each rank passes its own part
    const aapdlp::Result fine =
        aapdlp::solve(model, aapdlp::Options().set("tol", 1e-8), {}, &start);
    if (rank == 0) {
      std::cout << to_string(fine.status) << ": " << fine.last.quality.objective << '\n';
    }
  } catch (const aapdlp::Error& error) {  // thrown on every rank, so all get here
    if (rank == 0) std::cerr << error.what() << '\n';
    exit_code = 1;
  }
  MPI_Finalize();
  return exit_code;
}
