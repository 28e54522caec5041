#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "solver/method.h"
#include "solver/monitor.h"
#include "solver/ray_search.h"
#include "solver/user_model.h"

namespace aapdlp {

/// A point of the user's model, and how good it is.
struct Answer {
  Point point;
  Judgement judgement;
};

struct Ending {
  Status status;
  std::string reason;
  std::optional<Answer> answer;  ///< if optimal
  std::optional<Certificate> certificate;
};

/// The one loop that drives every method: it keeps the best point, has promising ones judged, looks
/// for rays, and recovers from overflow. It knows no file format and prints nothing.
/// Every call but the accessors is collective.
class Solver {
 public:
  Solver(UserModel& model, const Settings& settings, Monitor& monitor);

  /// Scales the Problem and begins at a point of it. May throw Stopped.
  void start(Point point);
  /// In place of `start`: goes on from what `exchange_state` saved.
  void resume(Archive& archive);
  void exchange_state(Archive& archive);

  /// Iterates until there is an answer or a reason to stop. `pause` is called after every poll,
  /// when the state may be saved; `report` after every check.
  [[nodiscard]] Ending run(const std::function<void(const Kkt&)>& report,
                           const std::function<void()>& pause);

  /// The best point of any check.
  [[nodiscard]] Answer best_checked() const { return answer_at(best_); }
  /// That, or the current iterate if it is better. The method and its map are gone afterwards.
  [[nodiscard]] Answer finish();

  [[nodiscard]] const Course& course() const { return course_; }
  [[nodiscard]] Course& course() { return course_; }
  [[nodiscard]] const MapFactory& maps() const { return maps_; }

 private:
  [[nodiscard]] MethodContext context();
  [[nodiscard]] Answer answer_at(const Point& point) const;
  [[nodiscard]] std::optional<Ending> after_check(const Kkt& kkt);
  [[nodiscard]] std::optional<Ending> fall_back();

  UserModel& model_;
  const Settings& settings_;
  Monitor& monitor_;
  MapFactory maps_;
  Course course_;
  std::unique_ptr<Method> method_;
  RaySearch rays_;
  Point best_;
  double best_error_ = infinity;
  bool solved_ = false;  // `best_` has been judged optimal
  std::int64_t fallbacks_ = 0;
  std::int64_t checks_standing_still_ = 0;
};

}  // namespace aapdlp
