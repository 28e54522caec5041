#pragma once

#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "parallel/comm.h"

namespace aapdlp::test {

inline Comm world() { return Comm(MPI_COMM_WORLD); }

/// A temporary folder that all ranks share. Making and dropping one is collective.
class Scratch {
 public:
  Scratch() : folder_(std::filesystem::temp_directory_path() / "aapdlp-test-XXXXXX") {
    world().on_root([&] {
      if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
    });
    world().broadcast(folder_);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    MPI_Barrier(MPI_COMM_WORLD);
    std::error_code ignored;
    if (is_root_) std::filesystem::remove_all(folder_, ignored);
  }

  [[nodiscard]] std::string operator/(const std::string& name) const {
    return folder_ + '/' + name;
  }

 private:
  std::string folder_;
  bool is_root_ = world().is_root();
};

}  // namespace aapdlp::test
