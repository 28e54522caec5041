#include "kernels/sell_matrix.h"

#include <petscmat.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace aapdlp {
namespace {

Exchange::Vector opposite(Exchange::Vector side) {
  return side == Exchange::x ? Exchange::y : Exchange::x;
}

bool starts_a_cache_line(const double* array) {
  return reinterpret_cast<std::uintptr_t>(array) % cache_line_bytes == 0;
}

/// Lends an array to a Vec while this lives.
class PlacedArray {
 public:
  PlacedArray(Vec vector, const double* array) : vector_(vector) {
    check_petsc(VecPlaceArray(vector, array));
  }
  PlacedArray(const PlacedArray&) = delete;
  PlacedArray& operator=(const PlacedArray&) = delete;
  ~PlacedArray() { static_cast<void>(VecResetArray(vector_)); }

 private:
  Vec vector_;
};

bool only_multiplies(SweepKind kind) {
  return kind == SweepKind::multiply || kind == SweepKind::multiply_absolute;
}

/// Besides the product, for each row.
double flops_of_update(SweepKind kind) {
  if (only_multiplies(kind)) return 0;
  return kind == SweepKind::primal_step ? 6 : (kind == SweepKind::dual_step ? 8 : 10);
}

}  // namespace

/// The Mat's operations. No exception may pass through PETSc, so they return codes.
struct SellMatrix::Shell {
  template <Side Output>
  static PetscErrorCode multiply(Mat mat, Vec vector, Vec product) noexcept try {
    SellMatrix* matrix = nullptr;
    const PetscScalar* input = nullptr;
    PetscScalar* output = nullptr;
    PetscInt count = 0;
    check_petsc(MatShellGetContext(mat, &matrix));
    check_petsc(VecGetLocalSize(product, &count));
    check_petsc(VecGetArrayRead(vector, &input));
    check_petsc(VecGetArrayWrite(product, &output));
    // The sweeps store whole cache lines, and a Vec from PETSc's own malloc need not start on one.
    Buffer<double> aligned(starts_a_cache_line(output) ? 0 : count);
    matrix->product(Output, SweepKind::multiply, input, aligned.empty() ? output : aligned.data());
    std::ranges::copy(aligned, output);
    check_petsc(VecRestoreArrayWrite(product, &output));
    return VecRestoreArrayRead(vector, &input);
  } catch (const std::bad_alloc&) {
    return PETSC_ERR_MEM;
  } catch (const std::exception&) {
    return PETSC_ERR_LIB;
  }
};

SellMatrix::SellMatrix(Submatrix& submatrix, const LpVectors& vectors, Node& node,
                       const InstructionSet& loops)
    : vectors_(vectors),
      layout_{vectors.layout.comm, submatrix.sides[Side::x].rows.padded_size(),
              vectors.layout.rows},
      exchange_(vectors.layout.comm, node, submatrix.parts,
                {submatrix.sides[Side::x].split, submatrix.sides[Side::y].split},
                {submatrix.sides[Side::y].rows.index, submatrix.sides[Side::x].rows.index}),
      loops_(loops) {
  const Layout& layout = layout_;
  std::array<std::int64_t, 2> totals{};
  for (const Side side : {Side::x, Side::y}) {
    return_freed_memory(static_cast<std::int64_t>(submatrix.sides[side].rows.index.size()));
    const Sweep sweep = sweep_for(side, SweepKind::multiply, 0.0);
    rows_.emplace_back(std::move(submatrix.sides[side].rows), exchange_.size(opposite(side)),
                       RowVectors{sweep.cost, sweep.lower, sweep.upper},
                       side == Side::y ? std::optional(submatrix.coupled) : std::nullopt,
                       side == Side::x ? std::optional(submatrix.grouped.first) : std::nullopt);
    const auto count = static_cast<std::int64_t>(side == Side::x ? layout.columns : layout.rows);
    if (auto& sums = submatrix.sides[side].partial_sums; sums && sums->padded_size() > 0) {
      partial_sums_[side].emplace(std::move(*sums), count, RowVectors{});
    }
    totals[side] = layout.comm.reduced(count, Reduce::sum);
    inputs_[side] = vec_over(layout.comm, nullptr, count, totals[side]);
    outputs_[side] = vec_over(layout.comm, nullptr, count, totals[side]);
  }
  Mat mat = nullptr;
  check_petsc(MatCreateShell(layout.comm.handle(), layout.rows, layout.columns, totals[Side::y],
                             totals[Side::x], this, &mat));
  mat_.reset(mat);
  using Operation = void (*)();
  check_petsc(MatShellSetOperation(mat, MATOP_MULT,
                                   reinterpret_cast<Operation>(&Shell::multiply<Side::y>)));
  check_petsc(MatShellSetOperation(mat, MATOP_MULT_TRANSPOSE,
                                   reinterpret_cast<Operation>(&Shell::multiply<Side::x>)));
}

void SellMatrix::multiply(const Point& z, Point& products) {
  const PlacedArray x(inputs_[Side::x].get(), z.x().data());
  const PlacedArray y(inputs_[Side::y].get(), z.y().data());
  const PlacedArray kty(outputs_[Side::x].get(), products.x().data());
  const PlacedArray kx(outputs_[Side::y].get(), products.y().data());
  check_petsc(MatMultTranspose(mat(), inputs_[Side::y].get(), outputs_[Side::x].get()));
  check_petsc(MatMult(mat(), inputs_[Side::x].get(), outputs_[Side::y].get()));
}

void SellMatrix::multiply_absolute(const Point& z, Point& products) {
  product(Side::x, SweepKind::multiply_absolute, z.y().data(), products.x().data());
  product(Side::y, SweepKind::multiply_absolute, z.x().data(), products.y().data());
}

void SellMatrix::product(Side side, SweepKind kind, const double* input, double* output) {
  Sweep sweep = sweep_for(side, kind, 0.0);
  sweep.product = output;
  if (on_one_rank()) {
    sweep.input = input;
  } else if (side == Side::x) {
    publish<double>({}, {input, layout_.rows}, kind);
  } else {
    publish<double>({input, layout_.columns}, {}, kind);
  }
  run(side, sweep);
}

bool SellMatrix::round_values() {
  bool fit = true;
  for (const Side side : {Side::x, Side::y}) {
    fit &= rows_[side].round_values();
    if (std::optional<SellRows>& sums = partial_sums_[side]) fit &= sums->round_values();
  }
  return fit;
}

template <class Real>
void SellMatrix::publish(std::span<const Real> x, std::span<const Real> y, SweepKind kind) {
  const LoggedEvent event(Event::exchange);
  exchange_.await_node();
  std::ranges::copy(x, exchange_.mine<Real>(Side::x));
  std::ranges::copy(y, exchange_.mine<Real>(Side::y));
  if (!x.empty()) update_partial_sums<Real>(Side::x, kind);
  if (!y.empty()) update_partial_sums<Real>(Side::y, kind);
  exchange_.finish();
}

template <class Real>
Sweep<Real> SellMatrix::sweep_for(Side side, SweepKind kind, Real step) const {
  Sweep<Real> sweep{};
  sweep.kind = kind;
  sweep.input = exchange_.all<Real>(opposite(side));
  if constexpr (!is_single<Real>) {
    const std::size_t first = side == Side::x ? 0 : vectors_.layout.columns;
    sweep.cost = side == Side::x ? vectors_.cost.data() : nullptr;
    sweep.lower = vectors_.lower.data() + first;
    sweep.upper = vectors_.upper.data() + first;
    sweep.preconditioner = vectors_.preconditioner.data() + first;
  }
  sweep.step = step;
  sweep.published = exchange_.mine<Real>(side);
  return sweep;
}

double SellMatrix::run(Side side, const Sweep<double>& sweep) {
  const double moved = begin_run(side, sweep, sweep.product);
  end_run(side, sweep);
  return moved;
}

template <class Real>
double SellMatrix::begin_run(Side side, const Sweep<Real>& sweep, Real* activities) {
  SellRows& rows = rows_[side];
  std::optional<LoggedEvent> event;  // PETSc has its own for the plain products
  if (sweep.kind == SweepKind::multiply_absolute) {
    event.emplace(Event::absolute_sweep);
  } else if (sweep.kind != SweepKind::multiply) {
    event.emplace(side == Side::x ? Event::primal_sweep : Event::dual_sweep);
  }
  log_flops(rows.flops(sweep.visit, flops_of_update(sweep.kind)));

  const auto multiply_coupled = [&](const SliceRun& coupled) {
    if (coupled.first == coupled.end) return;
    Sweep product = sweep;
    if (sweep.kind != SweepKind::multiply_absolute) product.kind = SweepKind::multiply;
    product.product = activities;
    loops_.run(coupled, product);
  };
  exchange_.start<Real>(opposite(side));
  const double moved = loops_.run(rows.interior(), sweep);
  multiply_coupled(rows.coupled_interior());
  if (!on_one_rank()) {
    const LoggedEvent waiting(Event::exchange);
    exchange_.await<Real>(opposite(side));
  }
  multiply_coupled(rows.coupled_boundary());
  if (only_multiplies(sweep.kind)) multiply_coupled(rows.grouped());
  return moved + loops_.run(rows.boundary(), sweep);
}

template <class Real>
void SellMatrix::end_run(Side side, const Sweep<Real>& sweep) {
  if (!only_multiplies(sweep.kind)) update_partial_sums<Real>(side, SweepKind::multiply);
  exchange_.finish();
}

template <class Real>
void SellMatrix::multiply_columns(const Sweep<Real>& sweep, std::size_t first, std::size_t end,
                                  Real* products) {
  SliceRun run = rows_[Side::x].grouped();
  run.slices += first / lanes;
  run.first = 0;
  run.end = (end - first + lanes - 1) / lanes;
  Sweep<Real> product{};
  product.kind = SweepKind::multiply;
  product.input = sweep.input;
  product.product = products;
  loops_.run(run, product);
}

template <class Real>
void SellMatrix::update_partial_sums(Side side, SweepKind kind) {
  std::optional<SellRows>& rows = partial_sums_[side];
  if (!rows) return;
  Sweep<Real> sweep{};
  sweep.kind = kind;
  sweep.input = exchange_.mine<Real>(side);
  sweep.product = exchange_.mine<Real>(side) + (side == Side::x ? layout_.columns : layout_.rows);
  log_flops(rows->flops(Visit::all, 0));
  loops_.run(rows->interior(), sweep);
}

void SellMatrix::list_all() {
  for (SellRows& rows : rows_) rows.list_all();
}

template void SellMatrix::publish(std::span<const double>, std::span<const double>, SweepKind);
template Sweep<double> SellMatrix::sweep_for(Side, SweepKind, double) const;
template double SellMatrix::begin_run(Side, const Sweep<double>&, double*);
template void SellMatrix::end_run(Side, const Sweep<double>&);
template void SellMatrix::multiply_columns(const Sweep<double>&, std::size_t, std::size_t, double*);

template void SellMatrix::publish(std::span<const float>, std::span<const float>, SweepKind);
template Sweep<float> SellMatrix::sweep_for(Side, SweepKind, float) const;
template double SellMatrix::begin_run(Side, const Sweep<float>&, float*);
template void SellMatrix::end_run(Side, const Sweep<float>&);
template void SellMatrix::multiply_columns(const Sweep<float>&, std::size_t, std::size_t, float*);

}  // namespace aapdlp
