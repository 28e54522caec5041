#include "api/files.h"

#include <algorithm>
#include <cctype>
#include <optional>

#include "aapdlp/error.h"
#include "io/hdf5/hdf5_io.h"
#include "io/text/text_io.h"
#include "model/distribute.h"

namespace aapdlp {
namespace {

bool has_extension(std::string path, std::initializer_list<std::string_view> extensions) {
  for (char& letter : path)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::ranges::any_of(extensions, [&](std::string_view end) { return path.ends_with(end); });
}

bool is_hdf5_path(const std::string& path) { return has_extension(path, {".h5", ".hdf5"}); }

/// The model itself if rank 0 holds it whole, or else a gathered copy that `holder` keeps.
const Lp& on_root(const Comm& comm, const Lp& lp, bool with_matrix, std::optional<Lp>& holder) {
  if (is_whole_on_root(comm, lp)) return lp;
  if (with_matrix) return holder.emplace(gather_to_root(comm, lp));
  SparseRows empty_rows;
  empty_rows.start.assign(lp.row_lower.size() + 1, 0);
  return holder.emplace(gather_to_root(
      comm, Lp{lp.name, lp.maximise, lp.constant, lp.cost, lp.lower, lp.upper, lp.row_lower,
               lp.row_upper, empty_rows, lp.column_names, lp.row_names}));
}

/// Moves a solution to the split of `lp`. Rank 0 says which parts there are.
void resplit_as(const Comm& comm, const Lp& lp, Solution& solution) {
  comm.broadcast(solution.status);
  comm.broadcast(solution.objective);
  const auto move = [&](std::vector<double>& values, bool& present, Index wanted) {
    comm.broadcast(present);
    if (present) values = resplit(comm, values, wanted);
  };
  move(solution.x, solution.has_x, lp.local_columns());
  move(solution.y, solution.has_y, lp.local_rows());
  move(solution.reduced_costs, solution.has_reduced_costs, lp.local_columns());
  move(solution.primal_ray, solution.has_primal_ray, lp.local_columns());
  move(solution.dual_ray, solution.has_dual_ray, lp.local_rows());
}

}  // namespace

void require_model_path(const std::string& path) {
  if (is_hdf5_path(path) || is_text_model_path(path)) return;
  throw UsageError(
      "cannot tell the format of " + path +
      ": a model's name ends in .h5, or in .mps or .lp and perhaps .gz, .bz2, .xz or .zst");
}

void require_solution_path(const std::string& path) {
  if (is_hdf5_path(path) || has_extension(path, {".sol"})) return;
  throw UsageError("cannot tell the format of " + path + ": a solution's name ends in .h5 or .sol");
}

void write_model(const Comm& comm, const std::string& path, const Lp& lp,
                 std::vector<std::string>& notices) {
  require_model_path(path);
  if (is_hdf5_path(path)) {
    write_hdf5_model(comm, path, lp);
    return;
  }
  std::optional<Lp> holder;
  const Lp& whole = on_root(comm, lp, true, holder);
  comm.on_root([&] { write_text_model(path, whole, notices); });
  comm.broadcast(notices);
}

Solution read_solution(const Comm& comm, const std::string& path, const Lp& lp,
                       std::vector<std::string>& notices) {
  if (hdf5_kind(comm, path) != Hdf5Kind::not_hdf5) return read_hdf5_solution(comm, path, lp);
  std::optional<Lp> holder;
  const Lp& whole = on_root(comm, lp, false, holder);
  Solution solution;
  comm.on_root([&] { solution = read_text_solution(path, whole, notices); });
  comm.broadcast(notices);
  resplit_as(comm, lp, solution);
  return solution;
}

void write_solution(const Comm& comm, const std::string& path, const Lp& lp,
                    const Solution& solution) {
  require_solution_path(path);
  if (is_hdf5_path(path)) {
    write_hdf5_solution(comm, path, lp, solution);
    return;
  }
  std::optional<Lp> holder;
  const Lp& whole = on_root(comm, lp, false, holder);
  Solution gathered = solution;
  resplit_as(comm, whole, gathered);
  comm.on_root([&] { write_text_solution(path, whole, gathered); });
}

}  // namespace aapdlp
