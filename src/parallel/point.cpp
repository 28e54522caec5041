#include "parallel/point.h"

#include <petscvec.h>

#include <algorithm>

namespace aapdlp {
namespace {

PetscHandle<_p_Vec> vec_over(const Comm& comm, std::span<const double> values) {
  const auto count = static_cast<PetscInt>(values.size());
  Vec vector = nullptr;
  check_petsc(comm.size() == 1
                  ? VecCreateSeqWithArray(comm.handle(), 1, count, values.data(), &vector)
                  : VecCreateMPIWithArray(comm.handle(), 1, count, PETSC_DETERMINE, values.data(),
                                          &vector));
  return PetscHandle<_p_Vec>(vector);
}

}  // namespace

Point::Point(const Layout& layout) : Point(layout, Unset{}) { fill(0); }

Point::Point(const Layout& layout, Unset /*tag*/)
    : values_(layout.size()), columns_(layout.columns), comm_(layout.comm) {}

Vec Point::x_vec() const {
  if (!x_) x_ = vec_over(comm_, x());
  return x_.get();
}

Vec Point::y_vec() const {
  if (!y_) y_ = vec_over(comm_, y());
  return y_.get();
}

void Point::assign(const Point& other) { std::ranges::copy(other.values_, values_.begin()); }

void Point::fill(double value) { std::ranges::fill(all(), value); }

}  // namespace aapdlp
