#pragma once

#include <mpi.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

// PETSc's handle types, so that callers who do not use PETSc need none of its headers.
struct _p_Mat;  // NOLINT(bugprone-reserved-identifier)
struct _p_Vec;  // NOLINT(bugprone-reserved-identifier)

namespace aapdlp {

/// One rank's part of
///
///     minimise (or maximise)  cost'x + constant
///     subject to              row_lower <= K x <= row_upper,  lower <= x <= upper.
///
/// Ranks hold consecutive rows and consecutive columns, in rank order. Any split will do, all on
/// one rank too. A bound of 1e20 or more in size is infinite.
struct ModelArrays {
  std::vector<double> cost, lower, upper;    ///< this rank's columns
  std::vector<double> row_lower, row_upper;  ///< this rank's rows
  std::vector<std::int64_t> row_start;       ///< CSR offsets from 0; may be empty with no rows
  std::vector<std::int64_t> column;          ///< global column of each entry, in any order
  std::vector<double> value;                 ///< repeated entries are added up
  double constant = 0;                       ///< rank 0's counts
  bool maximise = false;                     ///< rank 0's counts
};

/// The same model in the caller's PETSc objects: an assembled matrix, and vectors laid out as its
/// columns (cost, lower, upper) and its rows. They are read, rank by rank, and not kept.
struct PetscModel {
  _p_Mat* matrix = nullptr;
  _p_Vec* cost = nullptr;
  _p_Vec* lower = nullptr;
  _p_Vec* upper = nullptr;
  _p_Vec* row_lower = nullptr;
  _p_Vec* row_upper = nullptr;
  double constant = 0;
  bool maximise = false;
};

/// New costs or bounds, each for all of this rank's columns or rows. What is left unset stays.
struct ModelUpdate {
  std::optional<std::vector<double>> cost, lower, upper;
  std::optional<std::vector<double>> row_lower, row_upper;
  std::optional<double> constant;  ///< rank 0's counts
};

enum class MpsFormat { detect, fixed, free };

/// A validated linear program, spread over the ranks of a communicator. Copies share their data.
/// The factories are collective, start MPI if nobody has, and throw Error for a bad model.
class Model {
 public:
  static Model from_arrays(MPI_Comm comm, ModelArrays arrays);
  /// On the matrix's communicator. Nothing is gathered: several ranks use the distributed presolve.
  static Model from_petsc(const PetscModel& model);
  /// MPS or LP text ("-" is standard input), which rank 0 holds whole, or HDF5, of which each
  /// rank holds a slice.
  static Model from_file(MPI_Comm comm, const std::string& path,
                         MpsFormat format = MpsFormat::detect);

  /// Changes this Model and none of its copies, so the matrix is copied if there are any.
  /// Collective. Throws Error for a wrong length or a bad number, and then changes nothing.
  void update(ModelUpdate changes);

  [[nodiscard]] std::int64_t rows() const;
  [[nodiscard]] std::int64_t columns() const;
  [[nodiscard]] std::int64_t nonzeros() const;
  /// Where this rank's rows and columns start. A Result is split in the same way.
  [[nodiscard]] std::int64_t first_row() const;
  [[nodiscard]] std::int64_t first_column() const;
  /// How many rows and columns this rank holds.
  [[nodiscard]] std::int64_t local_rows() const;
  [[nodiscard]] std::int64_t local_columns() const;
  /// What the reader relaxed, assumed or left out, and bounds that crossed by rounding and were
  /// made equal; the same on every rank.
  [[nodiscard]] const std::vector<std::string>& notices() const;

 private:
  friend struct ModelAccess;
  struct Data;
  explicit Model(std::shared_ptr<Data> data);
  std::shared_ptr<Data> data_;
};

}  // namespace aapdlp
