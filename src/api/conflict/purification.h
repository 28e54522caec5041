#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "api/conflict/null_space.h"
#include "model/lp.h"

namespace aapdlp {

/// Takes a dual ray to an irreducible conflict among its rows and bounds, as in the proof of
/// Caratheodory's theorem.
///
/// The members of a conflict are inequalities whose normals add up to zero, with positive
/// multipliers. If that is their only linear dependence, then without any one of them the rest can
/// all hold, even as equations. If there is another, the multipliers can move along it until one is
/// zero. Nothing here communicates.
class Purification {
 public:
  enum class State {
    going_on,
    irreducible,  ///< if `ray` is a certificate, which the caller must test
    too_costly,   ///< an elimination was given up
    failed        ///< the ray was too inexact
  };

  /// `ray` has a value for each row of `model`, which is whole. It need not be exact.
  Purification(const Lp& model, std::span<const double> ray);

  /// One elimination, which drops members or ends the search. It takes its work, counted in visits
  /// to an entry of an array, from `work_left`.
  [[nodiscard]] State step(std::int64_t& work_left);

  [[nodiscard]] std::vector<double> ray() const;
  [[nodiscard]] std::int64_t member_count() const { return std::ssize(members_); }

 private:
  /// A side of a row, or a bound of a column.
  struct Member {
    Index normal;       ///< a row of `normals_`
    double multiplier;  ///< positive for a lower bound, and negative for an upper one
    double bound;
    double norm;  ///< of the normal
  };

  template <class Visit>
  void for_each_term(Visit visit) const;
  [[nodiscard]] bool drop_unopposed();
  [[nodiscard]] SparseRows equations() const;
  [[nodiscard]] std::int64_t use_up_dependences(const NullSpace& space,
                                                std::vector<double>& factors,
                                                std::int64_t most_work) const;
  void orient(std::span<double> direction, std::span<const double> factors) const;
  void multiply_by(std::span<const double> factors);

  Index rows_, columns_;
  SparseRows normals_;  // the model's rows, and then a unit row for each bound
  std::vector<Member> members_;
};

}  // namespace aapdlp
