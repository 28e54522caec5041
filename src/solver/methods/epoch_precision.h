#pragma once

#include <optional>
#include <string>

#include "solver/methods/method.h"

namespace aapdlp {

/// Does Halpern's iterations between two checks, in single precision where that costs no progress.
///
/// An epoch has to cut r only a few times, so its *runs* can iterate on the displacement from the
/// anchor in floats. The anchor and the checks stay in double precision. Every call is collective.
class EpochPrecision {
 public:
  explicit EpochPrecision(const MethodContext& context) : context_(context) {}

  /// Advances z. Until `end_run`, nothing else may change it.
  void iterate(EpochPoints& points, std::int64_t first, std::int64_t count,
               const HalpernSchedule& schedule, Point& scratch);
  /// After the check of z, whose r is given, chooses the precision of the next run.
  void end_run(double residual, const Goal& goal);

  /// The anchor, the steps or the map have changed.
  void forget_origin() { origin_fits_.reset(); }
  /// Also ends the run, and frees its memory.
  void release();

  /// After the map has been loaded.
  void serialise(Archive& archive, const std::string& group);

 private:
  [[nodiscard]] bool takes_single(const Point& anchor, Point& scratch);
  [[nodiscard]] double length_of_displacement() const;

  MethodContext context_;
  std::optional<bool> origin_fits_;  // none until the map has been given the origin
  Buffer<float> displacement_;
  bool in_single_run_ = false;     // z is then only a rounded copy of anchor + displacement
  std::int64_t double_until_ = 0;  // floats resume at a check from this iteration; 0 if in use
};

}  // namespace aapdlp
