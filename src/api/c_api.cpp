#include "aapdlp/c_api.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <initializer_list>
#include <new>
#include <optional>
#include <string>
#include <utility>

#include "aapdlp/aapdlp.h"
#include "io/text/printable.h"
#include "parallel/comm.h"

struct aapdlp_solver {
  std::optional<MPI_Comm> comm;
  std::optional<aapdlp::Model> model;
  aapdlp::Options options;
  std::optional<aapdlp::Result> result;
  std::atomic<bool> interrupted = false;
  void (*log)(void*, int, const char*) = nullptr;
  void* log_data = nullptr;
  std::string error;
};

namespace aapdlp {
namespace {

static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler may set it");

int keep_cause(aapdlp_solver& solver, int code, const char* cause) noexcept {
  try {
    solver.error = printable(cause);
  } catch (const std::bad_alloc&) {
    solver.error = "out of memory";  // short enough to need no allocation
  }
  return code;
}

/// Runs `work`, and turns what it throws into a code and a message.
template <class Work>
int guarded(aapdlp_solver* solver, const Work& work) noexcept {
  if (solver == nullptr) return AAPDLP_USAGE_ERROR;
  try {
    work();
    return AAPDLP_OK;
  } catch (const UsageError& error) {
    return keep_cause(*solver, AAPDLP_USAGE_ERROR, error.what());
  } catch (const Error& error) {
    return keep_cause(*solver, AAPDLP_ERROR, error.what());
  } catch (const std::bad_alloc&) {
    return keep_cause(*solver, AAPDLP_RANK_FAILED, "out of memory");
  } catch (const std::exception& error) {
    return keep_cause(*solver, AAPDLP_RANK_FAILED, error.what());
  } catch (...) {
    return keep_cause(*solver, AAPDLP_RANK_FAILED, "the log function threw an exception");
  }
}

template <class T>
T* non_null(T* pointer, const char* name) {
  if (pointer == nullptr) throw UsageError(fmt::format("{} is NULL", name));
  return pointer;
}

template <class T>
std::vector<T> copy_of(const T* items, std::int64_t count, const char* name) {
  if (count == 0) return {};
  return {non_null(items, name), items + count};
}

template <class T>
T entry_named(const char* name, std::initializer_list<std::pair<std::string_view, T>> entries) {
  std::string known;
  for (const auto& [key, entry] : entries) {
    if (key == non_null(name, "name")) return entry;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", key);
  }
  throw UsageError(fmt::format("unknown name '{}'; this call knows {}", name, known));
}

MPI_Comm comm_in(const aapdlp_solver& solver) { return solver.comm.value_or(MPI_COMM_SELF); }

/// Spreads one rank's wrong argument to the others, which would else wait for it.
void on_all_ranks(const aapdlp_solver& solver, const std::function<void()>& work) {
  ensure_mpi();
  OwnedComm::duplicate(comm_in(solver)).view().collectively(work);
}

const Model& model_in(const aapdlp_solver& solver) {
  if (!solver.model) throw UsageError("there is no model yet");
  return *solver.model;
}

const Result& result_in(const aapdlp_solver& solver) {
  if (!solver.result) throw UsageError("there is no result yet");
  return *solver.result;
}

void pass_to_log(const aapdlp_solver& solver, Severity severity, std::string_view line) {
  if (solver.log == nullptr) return;
  solver.log(solver.log_data, severity == Severity::warning ? 1 : 0, printable(line).c_str());
}

void adopt_model(aapdlp_solver& solver, Model model) {
  solver.model = std::move(model);
  solver.result.reset();
  for (const std::string& notice : solver.model->notices()) {
    pass_to_log(solver, Severity::warning, notice);
  }
}

}  // namespace
}  // namespace aapdlp

using namespace aapdlp;

const char* aapdlp_version() { return version().data(); }  // a view of a whole string literal

aapdlp_solver* aapdlp_create() { return new (std::nothrow) aapdlp_solver; }

void aapdlp_destroy(aapdlp_solver* solver) { delete solver; }

const char* aapdlp_error(const aapdlp_solver* solver) {
  return solver == nullptr ? "the solver is NULL" : solver->error.c_str();
}

int aapdlp_set_comm(aapdlp_solver* solver, int fortran_comm) {
  return guarded(solver, [&] {
    if (solver->model) throw UsageError("the communicator must be set before the model");
    int started = 0;
    int ended = 0;
    check_mpi(MPI_Initialized(&started));
    check_mpi(MPI_Finalized(&ended));
    if (started == 0 || ended != 0) throw UsageError("a communicator needs MPI to be running");
    MPI_Comm comm = MPI_Comm_f2c(fortran_comm);
    if (comm == MPI_COMM_NULL || comm == MPI_Comm{}) {
      throw UsageError(fmt::format("{} is not the Fortran handle of a communicator", fortran_comm));
    }
    solver->comm = comm;
  });
}

int aapdlp_set_log(aapdlp_solver* solver, void (*log)(void*, int, const char*), void* data) {
  return guarded(solver, [&] {
    solver->log = log;
    solver->log_data = data;
  });
}

int aapdlp_set_model(aapdlp_solver* solver, int64_t rows, int64_t columns, int maximise,
                     double constant, const double* cost, const double* lower, const double* upper,
                     const double* row_lower, const double* row_upper, const int64_t* row_start,
                     const int64_t* column, const double* value) {
  return guarded(solver, [&] {
    ModelArrays arrays;
    on_all_ranks(*solver, [&] {
      if (rows < 0 || columns < 0) throw UsageError("rows and columns must not be negative");
      arrays.cost = copy_of(cost, columns, "cost");
      arrays.lower = copy_of(lower, columns, "lower");
      arrays.upper = copy_of(upper, columns, "upper");
      arrays.row_lower = copy_of(row_lower, rows, "row_lower");
      arrays.row_upper = copy_of(row_upper, rows, "row_upper");
      if (rows == 0) return;
      arrays.row_start = copy_of(row_start, rows + 1, "row_start");
      // Offsets from 1, as Fortran has them, would have us read past the arrays' ends.
      if (row_start[0] != 0 || !std::ranges::is_sorted(arrays.row_start)) {
        throw UsageError("row_start must rise from 0 to the number of entries");
      }
      arrays.column = copy_of(column, row_start[rows], "column");
      arrays.value = copy_of(value, row_start[rows], "value");
    });
    arrays.maximise = maximise != 0;
    arrays.constant = constant;
    adopt_model(*solver, Model::from_arrays(comm_in(*solver), std::move(arrays)));
  });
}

int aapdlp_read_model(aapdlp_solver* solver, const char* path) {
  return guarded(solver, [&] {
    on_all_ranks(*solver, [&] { non_null(path, "path"); });
    adopt_model(*solver, Model::from_file(comm_in(*solver), path));
  });
}

int aapdlp_set_option(aapdlp_solver* solver, const char* name, const char* value) {
  return guarded(solver,
                 [&] { solver->options.set(non_null(name, "name"), non_null(value, "value")); });
}

int aapdlp_set_option_number(aapdlp_solver* solver, const char* name, double value) {
  return guarded(solver, [&] { solver->options.set(non_null(name, "name"), value); });
}

int aapdlp_solve(aapdlp_solver* solver) {
  const int code = guarded(solver, [&] {
    solver->result.reset();
    Callbacks callbacks;
    callbacks.stop_requested = [solver] { return solver->interrupted.load(); };
    callbacks.message = [solver](Severity severity, std::string_view line) {
      pass_to_log(*solver, severity, line);
    };
    try {
      solver->result = solve(model_in(*solver), solver->options, callbacks);
    } catch (const OutputError& error) {
      solver->result = std::move(error.result());
      throw;
    }
  });
  if (solver != nullptr) solver->interrupted = false;
  return code;
}

void aapdlp_interrupt(aapdlp_solver* solver) {
  if (solver != nullptr) solver->interrupted = true;
}

int aapdlp_status(const aapdlp_solver* solver) {
  static_assert(AAPDLP_OPTIMAL == int(Status::optimal) &&
                AAPDLP_PRIMAL_INFEASIBLE == int(Status::primal_infeasible) &&
                AAPDLP_DUAL_INFEASIBLE == int(Status::dual_infeasible) &&
                AAPDLP_TIME_LIMIT == int(Status::time_limit) &&
                AAPDLP_ITERATION_LIMIT == int(Status::iteration_limit) &&
                AAPDLP_INTERRUPTED == int(Status::interrupted) &&
                AAPDLP_NUMERICAL_ERROR == int(Status::numerical_error));
  if (solver == nullptr || !solver->result) return AAPDLP_NO_RESULT;
  return static_cast<int>(solver->result->status);
}

const char* aapdlp_reason(const aapdlp_solver* solver) {
  return solver == nullptr || !solver->result ? "" : solver->result->reason.c_str();
}

int aapdlp_get_count(aapdlp_solver* solver, const char* name, int64_t* count) {
  return guarded(solver, [&] {
    using Getter = std::int64_t (Model::*)() const;
    const auto of_model = entry_named<Getter>(name, {{"rows", &Model::rows},
                                                     {"columns", &Model::columns},
                                                     {"nonzeros", &Model::nonzeros},
                                                     {"first_row", &Model::first_row},
                                                     {"first_column", &Model::first_column},
                                                     {"local_rows", &Model::local_rows},
                                                     {"local_columns", &Model::local_columns},
                                                     {"iterations", nullptr}});
    *non_null(count, "count") =
        of_model != nullptr ? (model_in(*solver).*of_model)() : result_in(*solver).last.iterations;
  });
}

int aapdlp_get_number(aapdlp_solver* solver, const char* name, double* number) {
  return guarded(solver, [&] {
    const Result& result = result_in(*solver);
    const Quality& quality = result.last.quality;
    *non_null(number, "number") =
        entry_named<double>(name, {{"objective", quality.objective},
                                   {"dual_objective", quality.dual_objective},
                                   {"primal_residual", quality.primal_residual},
                                   {"dual_residual", quality.dual_residual},
                                   {"gap", quality.gap},
                                   {"max_violation", quality.max_violation},
                                   {"seconds", result.seconds}});
  });
}

int aapdlp_get_vector(aapdlp_solver* solver, const char* name, int64_t length, double* values) {
  return guarded(solver, [&] {
    const Result& result = result_in(*solver);
    const bool is_infeasible = result.status == Status::primal_infeasible;
    const auto [part, is_by_row] = entry_named<std::pair<const std::vector<double>*, bool>>(
        name, {{"x", {&result.x, false}},
               {"y", {&result.y, true}},
               {"reduced_costs", {&result.reduced_costs, false}},
               {"ray", {&result.ray, is_infeasible}}});
    const Model& model = model_in(*solver);
    const std::int64_t own = is_by_row ? model.local_rows() : model.local_columns();
    if (length != own) {
      throw UsageError(fmt::format("{} has {} entries on this rank, not {}", name, own, length));
    }
    if (std::ssize(*part) != own) {
      throw UsageError(
          fmt::format("the result is {}, and has no {}", to_string(result.status), name));
    }
    if (own > 0) std::ranges::copy(*part, non_null(values, "values"));
  });
}
