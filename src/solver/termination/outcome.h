#pragma once

#include <optional>
#include <string>
#include <utility>

#include "solver/termination/certificate.h"
#include "solver/termination/optimality.h"

namespace aapdlp {

/// A point of the user's model, and how good it is.
struct Answer {
  Point point;
  Assessment assessment;
  std::int64_t iteration = 0;  ///< when it was reached
};

/// How a phase or a solve has ended.
struct Outcome {
  Status status;
  std::string reason = {};
  std::optional<Answer> answer = {};
  std::optional<Ray> certificate = {};
  bool stalled = false;  ///< the phase has stopped making progress, and another may do better
};

[[nodiscard]] inline Outcome outcome_of(Ray certificate, std::string reason = "") {
  const Status status = certificate.proves;
  return {status, std::move(reason), std::nullopt, std::move(certificate)};
}

}  // namespace aapdlp
