#include "aapdlp/model.h"

#include <fmt/format.h>

#include "aapdlp/error.h"
#include "api/crossed_bounds.h"
#include "api/model_access.h"
#include "io/hdf5/hdf5_io.h"
#include "io/text/text_io.h"

namespace aapdlp {
namespace {

/// Calls `visit(name, new values, old values)` for each vector that `changes` sets.
template <class Visit>
void for_each_change(ModelUpdate& changes, Lp& lp, const Visit& visit) {
  if (changes.cost) visit("cost", *changes.cost, lp.cost);
  if (changes.lower) visit("lower", *changes.lower, lp.lower);
  if (changes.upper) visit("upper", *changes.upper, lp.upper);
  if (changes.row_lower) visit("row_lower", *changes.row_lower, lp.row_lower);
  if (changes.row_upper) visit("row_upper", *changes.row_upper, lp.row_upper);
}

/// A second call undoes the first.
void swap_changes(ModelUpdate& changes, Lp& lp) {
  for_each_change(changes, lp, [](const char*, auto& given, auto& held) { given.swap(held); });
  if (changes.constant) std::swap(*changes.constant, lp.constant);
}

}  // namespace

Model::Model(std::shared_ptr<Data> data) : data_(std::move(data)) {}

Model ModelAccess::make(MPI_Comm comm, Lp lp, std::vector<std::string> notices,
                        Gathering gathering) {
  ensure_mpi();
  OwnedComm own = OwnedComm::duplicate(comm);
  validate(own.view(), lp);
  own.view().broadcast(notices);
  forgive_rounding_in_bounds(own.view(), lp, notices);
  const Shape shape = shape_of(own.view(), lp);
  return Model(std::make_shared<Model::Data>(
      Model::Data{std::move(own), std::move(lp), shape, std::move(notices), gathering}));
}

Lp ModelAccess::take_numbers(Model& model) {
  Lp& lp = model.data_->lp;
  const auto take = [&](auto& part) { return is_shared(model) ? part : std::exchange(part, {}); };
  return {lp.name,
          lp.maximise,
          lp.constant,
          take(lp.cost),
          take(lp.lower),
          take(lp.upper),
          take(lp.row_lower),
          take(lp.row_upper),
          take(lp.matrix),
          {},
          {},
          take(lp.dense)};
}

void ModelAccess::restore_shape(Model& model) {
  Lp& lp = model.data_->lp;
  const Shape& shape = model.data_->shape;
  for (auto* by_column : {&lp.cost, &lp.lower, &lp.upper}) by_column->resize(shape.columns.count);
  for (auto* by_row : {&lp.row_lower, &lp.row_upper}) by_row->resize(shape.rows.count);
}

Model Model::from_arrays(MPI_Comm comm, ModelArrays arrays) {
  ensure_mpi();
  const OwnedComm own = OwnedComm::duplicate(comm);
  const std::int64_t columns = own.view().extent(arrays.cost.size()).total;
  Lp lp;
  own.view().collectively([&] {
    require_index_fits(columns, "columns");
    lp.matrix.index.reserve(arrays.column.size());
    for (const std::int64_t column : std::exchange(arrays.column, {})) {
      if (column < 0 || column >= columns) {
        throw Error(fmt::format("the model has an entry in column {}, but only {} columns", column,
                                columns));
      }
      lp.matrix.index.push_back(static_cast<Index>(column));
    }
  });
  if (!arrays.row_start.empty()) lp.matrix.start = std::move(arrays.row_start);
  lp.matrix.value = std::move(arrays.value);
  lp.maximise = arrays.maximise;
  lp.constant = arrays.constant;
  lp.cost = std::move(arrays.cost);
  lp.lower = std::move(arrays.lower);
  lp.upper = std::move(arrays.upper);
  lp.row_lower = std::move(arrays.row_lower);
  lp.row_upper = std::move(arrays.row_upper);
  return ModelAccess::make(comm, std::move(lp));
}

Model Model::from_file(MPI_Comm comm, const std::string& path, MpsFormat format) {
  ensure_mpi();
  const OwnedComm own = OwnedComm::duplicate(comm);
  if (hdf5_kind(own.view(), path) != Hdf5Kind::not_hdf5) {
    return ModelAccess::make(comm, read_hdf5_model(own.view(), path));
  }
  Lp lp;
  std::vector<std::string> notices;
  own.view().on_root([&] { lp = read_text_model(path, format, notices); });
  return ModelAccess::make(comm, std::move(lp), std::move(notices), Gathering::done);
}

void Model::update(ModelUpdate changes) {
  const Comm comm = data_->comm.view();
  comm.collectively([&] {
    for_each_change(changes, data_->lp, [&](const char* name, const auto& given, const auto& held) {
      if (given.size() == held.size()) return;
      throw Error(fmt::format("the update's {} has {} entries on rank {}, where the model has {}",
                              name, given.size(), comm.rank(), held.size()));
    });
  });
  // Duplicating the communicator is collective, so a copy on any rank makes all of them detach.
  if (comm.any(data_.use_count() > 1)) {
    data_ = std::make_shared<Data>(Data{OwnedComm::duplicate(comm.handle()), data_->lp,
                                        data_->shape, data_->notices, data_->gathering});
  }
  // validate() overwrites every rank's constant with rank 0's, so each must keep its old one.
  changes.constant = changes.constant.value_or(data_->lp.constant);
  swap_changes(changes, data_->lp);
  try {
    validate(data_->comm.view(), data_->lp);
  } catch (...) {
    swap_changes(changes, data_->lp);
    throw;
  }
  forgive_rounding_in_bounds(data_->comm.view(), data_->lp, data_->notices);
}

std::int64_t Model::rows() const { return data_->shape.rows.total; }
std::int64_t Model::columns() const { return data_->shape.columns.total; }
std::int64_t Model::nonzeros() const { return data_->shape.nonzeros.total; }
std::int64_t Model::first_row() const { return data_->shape.rows.first; }
std::int64_t Model::first_column() const { return data_->shape.columns.first; }
std::int64_t Model::local_rows() const { return data_->shape.rows.count; }
std::int64_t Model::local_columns() const { return data_->shape.columns.count; }
const std::vector<std::string>& Model::notices() const { return data_->notices; }

}  // namespace aapdlp
