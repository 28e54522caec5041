#!/usr/bin/env bash
#SBATCH --job-name=aapdlp
#SBATCH --output=aapdlp-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@30
#
# Solves each model of a list as solve.sbatch does, with the same variables:
#
#   sbatch --array=1-N --ntasks=8 --time=1:00:00 array.sbatch LIST [solve options]
#
# Task 1 takes the first model. LIST has a path on each line, but for blank lines and # comments.

trap 'early_signal=1' USR1

# sbatch runs a copy of this script, so SLURM is asked where the original lies.
original=$(squeue --noheader --jobs="${SLURM_JOB_ID:?submit this script with sbatch}" --format=%o)
# shellcheck source=jobs/solve.sbatch
source "${AAPDLP_JOBS:-$(dirname -- "${original%%.sbatch*}")}/solve.sbatch" ||
  { echo "set AAPDLP_JOBS to the folder that holds solve.sbatch" >&2 && exit 1; }
[[ -z ${early_signal:-} ]] || stop=USR1

list=${1:-}
[[ -f $list ]] || end_with 2 "the first argument must be a file that lists models"
shift
mapfile -t models < <(sed 's/^[[:space:]]*//; s/[[:space:]]*$//; /^#/d; /^$/d' -- "$list")
task=${SLURM_ARRAY_TASK_ID:-0}
((task >= 1 && task <= ${#models[@]})) ||
  end_with 2 "$list has ${#models[@]} models, so submit with --array=1-${#models[@]}"
chosen=${models[task - 1]}
[[ $chosen == /* || -e $chosen ]] || chosen=$(dirname -- "$list")/$chosen

read_arguments "$chosen" "$@"
if [[ -n ${option[checkpoint]:-}${option[summary]:-}${option[solution]:-}${option[history]:-} ||
  " ${others[*]}" == *" --report"* ]]; then
  end_with 2 "all tasks would write one file; name no outputs, and each task gets its own folder"
fi
AAPDLP_RUN_DIR=${AAPDLP_RUN_DIR:+$AAPDLP_RUN_DIR/$task}
solve_job "$chosen" "$@"
