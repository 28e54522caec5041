#pragma once

#include <stdexcept>

namespace aapdlp {

/// A failure whose message names its cause. A collective call throws it on every rank, with the
/// same message, so the caller may catch it and go on. Any other exception (std::bad_alloc, for
/// one) may be on a single rank, and the caller should then end the job with MPI_Abort.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An unknown option, or a value that an option does not take.
class UsageError : public Error {
 public:
  using Error::Error;
};

}  // namespace aapdlp
