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

# sbatch runs a copy of this script, so SLURM is asked where the original lies. A requeued task
# must outlast a busy controller, and the user's defaults must not hide the job.
: "${SLURM_JOB_ID:?submit this script with sbatch}"
unset "${!SQUEUE_@}" SLURM_CLUSTERS
for _ in {1..100}; do
  [[ -n ${AAPDLP_JOBS:-} ]] && break
  original=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%o) && break
  sleep 10
done
# shellcheck source=jobs/solve.sbatch
source "${AAPDLP_JOBS:-$(dirname -- "${original%%.sbatch*}")}/solve.sbatch" ||
  { echo "set AAPDLP_JOBS to the folder that holds solve.sbatch" >&2 && exit 1; }
[[ -z ${early_signal:-} ]] || stop=USR1

# Editors on Windows begin a file with a byte order mark, and PowerShell writes UTF-16.
as_utf8() {
  case $(od -An -N3 -tx1 -- "$1") in
    " ff fe"* | " fe ff"*) iconv -f UTF-16 -t UTF-8 -- "$1" ;;
    " ef bb bf") tail -c +4 -- "$1" ;;
    *) cat -- "$1" ;;
  esac
}

list=${1:-}
[[ -f $list ]] || end_with 2 "the first argument must be a file that lists models"
shift
mapfile -t models < <(as_utf8 "$list" | tr '\r' '\n' |
  LC_ALL=C sed 's/^[[:space:]]*//; s/[[:space:]]*$//; /^#/d; /^$/d')
task=${SLURM_ARRAY_TASK_ID:-0}
((task >= 1 && task <= ${#models[@]})) ||
  end_with 2 "$list has ${#models[@]} models, so submit with --array=1-${#models[@]}"
chosen=${models[task - 1]}
[[ $chosen == /* || -e $chosen ]] || chosen=$(dirname -- "$list")/$chosen

prepare "$chosen" "$@"
for name in checkpoint summary solution history report; do
  [[ -z ${option[$name]:-} ]] ||
    end_with 2 "all tasks would write one file; name no outputs, and each task gets its own folder"
done
AAPDLP_RUN_DIR=${AAPDLP_RUN_DIR:+$AAPDLP_RUN_DIR/$task}
solve_job
