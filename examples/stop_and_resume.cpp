// A progress callback stops the solve, which writes a checkpoint; a second call goes on from it.
//
//     stop_and_resume shipping.mps state.h5

#include <aapdlp/aapdlp.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw aapdlp::UsageError("usage: stop_and_resume MODEL CHECKPOINT.h5");
  const aapdlp::Model model = aapdlp::Model::from_file(MPI_COMM_SELF, argv[1]);
  aapdlp::Options options;
  options.set("tol", 1e-8).set("checkpoint", argv[2]);

  aapdlp::Callbacks callbacks;
  callbacks.progress = [](const aapdlp::Progress& progress) {
    std::cout << "iteration " << progress.iterations << ": gap " << progress.quality.gap << '\n';
    return progress.iterations < 40;  // false stops the solve
  };
  const aapdlp::Result first = aapdlp::solve(model, options, callbacks);
  const aapdlp::Result second = aapdlp::solve(model, options.set("resume", "on"));

  std::cout << to_string(first.status) << ", then " << to_string(second.status) << ": "
            << second.last.quality.objective << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
