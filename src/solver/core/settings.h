#pragma once

#include <cstdint>
#include <string>

namespace aapdlp {

/// The options of a solve, typed and checked. The option table gives their meanings and defaults.
/// Counts that may be "inf" are the largest int64.
struct Settings {
  std::string method;
  double tol{};
  double gap_tol{};
  bool polish{};
  bool end_feasible{};
  std::string termination;
  bool componentwise{};
  double infeasibility_tol{};
  double conflict_effort{};
  double fixed_point_tol{};
  double time_limit{};
  std::int64_t iteration_limit{};
  std::int64_t check_every{};

  std::string solution, warm_start, checkpoint, deadline_file;
  double checkpoint_every{};
  bool resume{};

  bool presolve{};
  std::int64_t presolve_gather_limit{};
  bool working_set{};

  std::int64_t curtis_reid_passes{};
  std::int64_t ruiz_passes{};
  bool pock_chambolle{};
  bool normalise{};
  bool rescale{};
  std::string preconditioner;
  double step_size{};
  double step_factor{};

  double primal_weight{};
  bool primal_weight_update{};
  std::int64_t primal_weight_period{};
  double primal_weight_smoothing{};
  double primal_weight_zero{};

  std::int64_t restart_length{};
  double restart_sufficient{};
  double restart_necessary{};
  double restart_artificial{};

  std::int64_t anderson_memory{};
  double anderson_eta{};
  double anderson_beta{};
  double safeguard_d{};
  double safeguard_epsilon{};
  double safeguard_divisor{};
  std::string dhat;
  double dhat_floor{};
  bool dhat_update{};
  double dhat_alpha_decreasing{};
  double dhat_alpha_stalled{};
  double dhat_decrease{};
  double filter_angle{};
  double filter_kappa{};

  std::string kernels;
  std::string partition;
  bool shared_memory{};
  std::int64_t min_work_per_rank{};

  [[nodiscard]] double gap_tolerance() const { return gap_tol > 0 ? gap_tol : tol; }
  [[nodiscard]] bool is_halpern() const { return method == "halpern" || method == "aa-halpern"; }
  /// Whether the maps are the fused ones, with steps that are fitted to them.
  [[nodiscard]] bool fits_fused_maps() const {
    return is_halpern() && rescale && kernels != "matmult";
  }
  [[nodiscard]] bool allows_blocks() const {
    return preconditioner != "diagonal" && fits_fused_maps();
  }
};

}  // namespace aapdlp
