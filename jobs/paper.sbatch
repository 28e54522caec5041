#!/usr/bin/env bash
#SBATCH --job-name=aapdlp-paper
#SBATCH --output=aapdlp-paper-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --ntasks=1
#
# Reruns the paper's experiments, each task on every Nth model. From the root of a built checkout:
#
#   bench/run paper --help      # once, to make the Python environment
#   sbatch --array=1-N --time=24:00:00 jobs/paper.sbatch FOLDER [options of bench/run paper]
#
# Finished runs are kept, so submit it again if a task ran out of time. Afterwards
# `bench/run paper FOLDER`, with the same options, prints the tables and draws the profiles.
set -euo pipefail

# Site modules go here, as in solve.sbatch.

tasks=${SLURM_ARRAY_TASK_MAX:?submit this script with sbatch --array=1-N}
exec bench/run paper "$@" --runs-only --part "$SLURM_ARRAY_TASK_ID/$tasks"
