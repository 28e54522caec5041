// aapdlp._core: the solver behind the Python package. _core.pyi states what each function does.

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>

#include <algorithm>
#include <array>
#include <utility>

#include "aapdlp/aapdlp.h"
#include "api/files.h"
#include "api/model_access.h"
#include "arrays.h"
#include "cli/launcher.h"
#include "cli/mpiexec.h"
#include "held_signals.h"
#include "model/dense_rows.h"
#include "mpi_start.h"
#include "solving.h"

namespace aapdlp::python {
namespace {

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* type, const Error& error) {
    const nb::object errors = nb::module_::import_("aapdlp._errors");
    PyErr_SetObject(errors.attr(type).ptr(), text_of(error.what()).ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const UsageError& error) {
    raise("UsageError", error);
  } catch (const Error& error) {
    raise("Error", error);
  }
}

nb::list option_table() {
  constexpr std::array kinds{"flag", "integer", "real", "choice", "path"};
  nb::list table;
  for (const OptionInfo& info : Options::table()) {
    std::string keyword = info.name;
    std::ranges::replace(keyword, '-', '_');
    nb::dict row;
    row["keyword"] = text_of(keyword);
    row["kind"] = kinds.at(static_cast<std::size_t>(info.kind));
    row["default"] = text_of(info.default_value);
    row["choices"] = texts_of(info.choices);
    row["help"] = text_of(info.help);
    table.append(row);
  }
  return table;
}

nb::dict mpiexec_defaults() {
  nb::dict variables;
  for (const auto& [name, value] : cli::mpiexec_defaults())
    variables[text_of(name)] = text_of(value);
  return variables;
}

nb::tuple world() {
  static_cast<void>(communicator(std::nullopt));
  const Comm comm(MPI_COMM_WORLD);
  return nb::make_tuple(MPI_Comm_c2f(comm.handle()), comm.rank(), comm.size());
}

nb::tuple read_model_file(nb::handle path, MpsFormat format, std::optional<int> comm_handle) {
  MPI_Comm comm = communicator(comm_handle);
  const std::string name = bytes_of(path);
  Model model = without_gil([&] { return Model::from_file(comm, name, format); });
  Lp lp = ModelAccess::take_numbers(model);
  if (!lp.dense.rows.empty()) lp.matrix = whole_rows(ModelAccess::comm(model), lp);
  lp.column_names = ModelAccess::lp(model).column_names;
  lp.row_names = ModelAccess::lp(model).row_names;
  return nb::make_tuple(fields_of(std::move(lp)), model.first_column(), model.columns(),
                        texts_of(model.notices()));
}

nb::list write_model_file(nb::handle path, nb::handle part, std::optional<int> comm_handle) {
  MPI_Comm comm = communicator(comm_handle);
  const std::string name = bytes_of(path);
  Lp lp = lp_of(part);
  std::vector<std::string> notices;
  without_gil([&] {
    const Model model = ModelAccess::make(comm, std::move(lp));
    write_model(ModelAccess::comm(model), name, ModelAccess::lp(model), notices);
  });
  return texts_of(notices);
}

/// An HDF5 solution needs only the sizes of its model.
Lp model_of_size(std::size_t rows, std::size_t columns) {
  Lp lp;
  lp.row_lower.resize(rows);
  lp.cost.resize(columns);
  return lp;
}

nb::dict read_solution_file(nb::handle path, std::size_t rows, std::size_t columns) {
  const OwnedComm own = OwnedComm::duplicate(communicator(std::nullopt));
  const std::string name = bytes_of(path);
  std::vector<std::string> notices;
  Solution solution = without_gil(
      [&] { return read_solution(own.view(), name, model_of_size(rows, columns), notices); });
  nb::dict arrays;
  arrays["x"] = array_of(std::move(solution.x));
  arrays["y"] = array_of(std::move(solution.y));
  arrays["reduced_costs"] = array_of(std::move(solution.reduced_costs));
  arrays["ray"] =
      array_of(std::move(solution.has_dual_ray ? solution.dual_ray : solution.primal_ray));
  return arrays;
}

void write_start_file(nb::handle path, nb::handle start) {
  const OwnedComm own = OwnedComm::duplicate(communicator(std::nullopt));
  const std::string name = bytes_of(path);
  Solution solution;
  solution.x = doubles_of(start.attr("x"));
  solution.y = doubles_of(start.attr("y"));
  solution.has_x = true;
  solution.has_y = !solution.y.empty();
  without_gil([&] {
    write_solution(own.view(), name, model_of_size(solution.y.size(), solution.x.size()), solution);
  });
}

void define(nb::module_& core) {
  using nb::arg;
  nb::register_exception_translator(translate);
  nb::set_leak_warnings(false);  // a daemon thread keeps its references past the interpreter's end
  core.attr("version") = text_of(version());
  nb::enum_<MpsFormat>(core, "MpsFormat")
      .value("detect", MpsFormat::detect)
      .value("fixed", MpsFormat::fixed)
      .value("free", MpsFormat::free);
  core.def("option_table", option_table);
  core.def("check_options", [](nb::handle given) { static_cast<void>(options_of(given)); });
  core.def("mpi_description",
           [](nb::handle program) { return text_of(cli::mpi_description(bytes_of(program))); });
  core.def("mpiexec_defaults", mpiexec_defaults);
  core.def("world", world);
  core.def("mpi_has_started", mpi_has_started);
  core.def("keep_petsc_running", keep_petsc_running);
  core.def("hold_signals", hold_signals);
  core.def("signal_is_held", signal_is_held);
  core.def("release_signals", release_signals);
  core.def("read_model", read_model_file, arg("path"), arg("format"), arg("comm").none());
  core.def("write_model", write_model_file, arg("path"), arg("part"), arg("comm").none());
  core.def("read_solution", read_solution_file);
  core.def("write_start", write_start_file);
  core.def("solve", solve_request, arg("request"), arg("log").none(), arg("should_stop"),
           arg("comm").none());
}

}  // namespace
}  // namespace aapdlp::python

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's own signature
NB_MODULE(_core, core) { aapdlp::python::define(core); }
