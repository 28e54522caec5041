#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "kernels/instruction_set.h"
#include "kernels/sell_rows.h"
#include "kernels/submatrix.h"
#include "parallel/exchange.h"
#include "parallel/profile.h"

namespace aapdlp {

/// A distributed matrix K and its transpose, both in SELL-C-sigma and in a Submatrix's permuted
/// order. It is a PETSc Mat, and also offers sweeps that use each row's product at once.
///
/// A sweep for side x multiplies by K' and one for side y by K. Each reads the other side's
/// *published* vector, and may publish its own. Every call but the accessors is collective.
class SellMatrix {
 public:
  using Side = Exchange::Vector;

  /// Takes the rows of `submatrix`. `vectors` are in its order, and must outlive this.
  SellMatrix(Submatrix& submatrix, const LpVectors& vectors, Node& node,
             const InstructionSet& loops);
  SellMatrix(const SellMatrix&) = delete;
  SellMatrix& operator=(const SellMatrix&) = delete;

  /// A MATSHELL whose MatMult and MatMultTranspose are the tuned sweeps.
  [[nodiscard]] _p_Mat* mat() const { return mat_.get(); }
  /// products = (K'y, Kx), by MatMultTranspose and MatMult.
  void multiply(const Point& z, Point& products);
  /// products = (|K|'|y|, |K||x|)
  void multiply_absolute(const Point& z, Point& products);

  /// Lets the sweeps be in single precision too. False if a coefficient on this rank does not fit.
  [[nodiscard]] bool round_values();

  /// Copies this rank's part of the vectors that are not empty to where all ranks read them,
  /// with the partial sums that a product of the given kind needs.
  template <class Real>
  void publish(std::span<const Real> x, std::span<const Real> y,
               SweepKind kind = SweepKind::multiply);
  /// Says that this rank has read its own published vectors, so that others may publish again.
  void release_published() { exchange_.finish(); }
  /// A sweep for the caller to complete. In double precision it has this matrix's vectors.
  template <class Real>
  [[nodiscard]] Sweep<Real> sweep_for(Side side, SweepKind kind, Real step) const;
  /// Does the interior rows while other ranks' entries arrive, and then the boundary rows.
  double run(Side side, const Sweep<double>& sweep);
  /// The same in two halves. Between them the caller steps and publishes what the sweep leaves to
  /// it: the coupled rows, whose products are then in `activities`, or the columns of groups.
  template <class Real>
  double begin_run(Side side, const Sweep<Real>& sweep, Real* activities = nullptr);
  template <class Real>
  void end_run(Side side, const Sweep<Real>& sweep);
  /// Puts K'y of the groups' slices from column `first` up to `end` at the start of `products`.
  template <class Real>
  void multiply_columns(const Sweep<Real>& sweep, std::size_t first, std::size_t end,
                        Real* products);
  /// Makes `Visit::listed` visit every slice, until the next `Visit::all_and_list`.
  void list_all();

  /// This rank's permuted columns. `vectors` may have slacks after them.
  [[nodiscard]] std::size_t columns() const { return layout_.columns; }
  /// On one rank a sweep can read its input in place, so that nothing need be published.
  [[nodiscard]] bool on_one_rank() const { return layout_.comm.size() == 1; }
  [[nodiscard]] double waiting_seconds() const { return exchange_.waiting_seconds(); }

 private:
  struct Shell;

  void product(Side side, SweepKind kind, const double* input, double* output);
  template <class Real>
  void update_partial_sums(Side side, SweepKind kind);

  const LpVectors& vectors_;
  Layout layout_;
  Exchange exchange_;
  const InstructionSet& loops_;
  std::vector<SellRows> rows_;
  std::array<std::optional<SellRows>, 2> partial_sums_;  // by the side that they read
  PetscHandle<_p_Mat> mat_;
  std::array<PetscHandle<_p_Vec>, 2> inputs_, outputs_;  // by side; without arrays of their own
};

}  // namespace aapdlp
