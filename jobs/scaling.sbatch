#!/usr/bin/env bash
#SBATCH --job-name=aapdlp-scaling
#SBATCH --output=aapdlp-%j.log
#
# Times the same iterations on 1, 2, 4, ... ranks, up to the whole allocation:
#
#   sbatch --nodes=4 --ntasks-per-node=32 --exclusive scaling.sbatch MODEL [solve options]
#
# AAPDLP_RANKS lists other counts, such as "32 64 128". AAPDLP, AAPDLP_LAUNCHER and AAPDLP_RUN_DIR
# are as for solve.sbatch. The table goes to the log, and to scaling.md beside the summaries.

# sbatch runs a copy of this script, so SLURM is asked where the original lies.
unset "${!SQUEUE_@}" SLURM_CLUSTERS # defaults that would hide the job
original=$(squeue --noheader --jobs="${SLURM_JOB_ID:?submit this script with sbatch}" --format=%o)
# shellcheck source=jobs/solve.sbatch
source "${AAPDLP_JOBS:-$(dirname -- "${original%%.sbatch*}")}/solve.sbatch" ||
  { echo "set AAPDLP_JOBS to the folder that holds solve.sbatch" >&2 && exit 1; }
trap - TERM

prepare "$@"
make_folder
# Every count must do the same work, and no rank may need the whole model.
default_option iteration-limit 1000
default_option working-set off
default_option presolve off

tasks=${SLURM_NTASKS:-$((${SLURM_JOB_NUM_NODES:-1} * ${SLURM_NTASKS_PER_NODE:-1}))}
read -r -a counts <<<"${AAPDLP_RANKS:-}"
if ((${#counts[@]} == 0)); then
  for ((ranks = 1; ranks < tasks; ranks *= 2)); do counts+=("$ranks"); done
  counts+=("$tasks")
fi

timings=
failed=0
for ranks in "${counts[@]}"; do
  summary=$folder/ranks-$ranks.json
  set_option summary "$summary"
  rm -f -- "$summary"
  placement=(-n "$ranks")
  # Left to itself, srun spreads even a few ranks over all the nodes.
  if [[ ${launcher[0]} == *srun ]]; then
    placement+=("--nodes=$(((ranks * ${SLURM_JOB_NUM_NODES:-1} + tasks - 1) / tasks))")
  fi
  (launch "${placement[@]}")
  if [[ -s $summary ]]; then
    timings+="$ranks $(summary_value iterations "$summary") $(summary_value iterate "$summary")"
    timings+=" $(summary_value peak_memory_bytes "$summary")"$'\n'
  else
    # The model may well be too large for the smaller counts.
    say "the run on $ranks ranks failed"
    failed=1
  fi
done

LC_ALL=C awk '
  BEGIN {
    print "| ranks | iterations | ms an iteration | speed-up | efficiency | largest rank, MB |"
    print "|---:|---:|---:|---:|---:|---:|"
  }
  NF == 4 && $2 > 0 && $3 > 0 {
    each = $3 / $2
    if (!base) { base = each; base_ranks = $1 }
    printf "| %d | %d | %.4g | %.2f | %.0f%% | %.0f |\n",
      $1, $2, 1000 * each, base / each, 100 * base * base_ranks / each / $1, $4 / 1e6
  }' <<<"$timings" | tee "$folder/scaling.md"
exit "$failed"
