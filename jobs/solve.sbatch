#!/usr/bin/env bash
#SBATCH --job-name=aapdlp
#SBATCH --output=aapdlp-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@30
#
# Solves one model through as many time slots as it takes:
#
#   sbatch --ntasks=64 --time=4:00:00 solve.sbatch [VARIABLE=VALUE...] MODEL [solve options]
#
# The variables may also come from the environment.
#
# AAPDLP               the program; default: aapdlp on the PATH, else the one built with this script
# AAPDLP_LAUNCHER      such as "srun --mpi=pmi2" or "mpirun"; default: one that suits its MPI
# AAPDLP_RUN_DIR       for the files that no option names; default: MODEL-JOB in this folder
# AAPDLP_MAX_REQUEUES  default: 50
# AAPDLP_MARGIN        seconds to spare after the last save; default: a tenth of the slot, to 120

# The traps come first, since an early signal would end the shell.
stop=
trap 'stop=${stop:-USR1}' USR1
trap 'stop=TERM' TERM

load_site_modules() {
  # ==================== SITE MODULES: for all the jobs in this folder ====================
  # module load openmpi petsc hdf5
  :
  # =======================================================================================
}

while [[ ${1:-} =~ ^(AAPDLP[A-Z_]*)=(.*)$ ]]; do
  export "${BASH_REMATCH[1]}=${BASH_REMATCH[2]}"
  shift
done
job=${SLURM_JOB_ID:-}

say() { printf 'job %s: %s\n' "$job" "$*" >&2; }

end_with() {
  say "${@:2}"
  exit "$1"
}

# Waits, unless try $1 was the last or its error $2 is empty or a refusal. A busy or restarting
# controller fails in many ways, and gets a quarter of an hour besides the time that the tries take.
wait_to_retry() {
  local refusal='^$|invalid (job|user)|denied|disabled|already finished|only batch|not found'
  if [[ ${2,,} =~ $refusal ]] || (($1 >= 100)); then return 1; fi
  sleep $(($1 < 10 ? $1 : 10)) || :
}

# One field of squeue's format, for this job. Empty if SLURM does not answer.
job_field() { squeue --noheader --jobs="$job" --format="$1" 2>/dev/null; }

# squeue on job $1 with the format option $2, for an answer that is worth waiting for.
ask_about() {
  local try=0 error
  until { error=$(squeue --noheader --jobs="$1" "$2" 2>&1 >&3); } 3>&1; do
    wait_to_retry $((++try)) "$error" || return
  done
}

# A job inherits the submitter's variables, and SLURM replaces only those that apply to the new job.
clean_environment() {
  # Defaults that would hide this job, or mean another cluster's.
  unset "${!SQUEUE_@}" "${!SCONTROL_@}" SLURM_CLUSTERS
  # srun refuses two of these at once. With none, the ranks get all of the job's memory.
  unset SLURM_MEM_PER_{CPU,GPU,NODE}
  if [[ -n ${SLURM_STEP_ID:-} ]]; then # which a batch script has only from its submitter
    unset "${!SLURM_STEP@}" "${!SLURM_CPU_BIND@}" "${!SLURM_PTY_@}" PMI_{FD,JOBID,RANK,SIZE} \
      PMIX_{NAMESPACE,RANK} "${!PMIX_SERVER_@}" "${!PMIX_DSTORE_@}"
  fi
  # SLURM always sets this list, such as 4(x2),3 for eleven tasks.
  if [[ -n ${SLURM_TASKS_PER_NODE:-} ]]; then
    local most=$(($(sed 's/,/+/g; s/(x/*(/g' <<<"$SLURM_TASKS_PER_NODE")))
    ((${SLURM_NTASKS:-0} <= most)) || export SLURM_NTASKS=$most SLURM_NPROCS=$most
  fi
  # After sbatch --export=NONE, srun would not pass on the site's modules.
  export SLURM_EXPORT_ENV=ALL
  export SLURM_KILL_BAD_EXIT=1 # or srun leaves the other ranks waiting for one that has died
  export AAPDLP_INDEPENDENT=0  # ranks that MPI has not joined are a fault here
}

# The array's variables and the count of requeues may be the submitter's too, so SLURM is asked.
identify_job() {
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    local task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    # The plain number of an array's last task stands for the whole array.
    if [[ $job == "$SLURM_ARRAY_JOB_ID" || $(ask_about "$job" --format=%i) == "$task" ]]; then
      job=$task
    fi
  fi
  requeues=${SLURM_RESTART_COUNT:-0}
  if ((requeues > 0)) && [[ $(ask_about "$job" --Format=RestartCnt) =~ ^([0-9]+)\ *$ ]]; then
    requeues=${BASH_REMATCH[1]}
  fi
}

# The first value of a key in a summary.
summary_value() { sed -n "s/.*\"$1\": *\"\{0,1\}\([^\",]*\).*/\1/p" "$2" | head -n 1; }

# It changes when the file is written again.
stamp() { [[ ! -f $1 ]] || stat --format='%i %y' -- "$1"; }

# `option` has what the command line and the config set, and `override` what the job adds to them.
declare -A option=() override=()
read_options() {
  local settings line
  settings=$("$program" --settings "$@") || end_with $? "the solver does not take these arguments"
  while IFS= read -r line; do
    printf -v "option[${line%%=*}]" %b "${line#*=}"
  done <<<"$settings"
  arguments=()
  while (($#)) && [[ $1 != -- ]]; do
    arguments+=("$1")
    shift
  done
  petsc=("$@")
}

set_option() { option[$1]=$2 override[$1]=$2; }
default_option() { [[ -n ${option[$1]:-} ]] || set_option "$@"; }

# Without AAPDLP: the one on the PATH, or that of the checkout or the prefix that holds the jobs.
find_program() {
  if [[ -n ${AAPDLP:-} ]]; then
    command -v -- "$AAPDLP"
    return
  fi
  command -v aapdlp && return
  # sbatch runs a copy of the script, so SLURM is asked where the original lies.
  local script jobs
  script=$(ask_about "$job" --format=%o)
  jobs=${AAPDLP_JOBS:-$(dirname -- "${script%%.sbatch*}")}
  command -v -- "$jobs/../build/aapdlp" || command -v -- "$jobs/../../../bin/aapdlp"
}

# Ranks join up only under a launcher that speaks their MPI's protocol. srun is the better one
# where it does, and else it is the MPI's own.
choose_launcher() {
  local own protocol=
  own=$(sed -n 's/^Launcher: //p' <<<"$mpi")
  case ${mpi#*Library: } in
    "Open MPI"* | *--with-pmix=/* | *--with-pmi=pmix*) protocol=pmix ;;
    *"CRAY MPICH"*) protocol=cray_shasta ;;
    Intel*) [[ -z ${I_MPI_PMI_LIBRARY:-} ]] || protocol=pmi2 ;;
    *--with-pm=slurm* | *--with-pmi=pmi2* | *--with-pmi=slurm*) protocol=pmi2 ;;
  esac
  if [[ -n $protocol && $(srun --mpi=list 2>&1) == *"$protocol"* ]]; then
    launcher=(srun "--mpi=$protocol")
  elif [[ -x $own ]]; then
    launcher=("$own")
  else
    launcher=(mpirun)
  fi
}

# Finds the program and the launcher, and reads MODEL [solve options].
prepare() {
  [[ -n $job ]] || { echo "submit this script with sbatch" >&2 && exit 2; }
  [[ ${1:--} != -* ]] || end_with 2 "the first argument must be a model file"
  load_site_modules
  clean_environment
  identify_job
  program=$(find_program) ||
    end_with 1 "cannot find ${AAPDLP:-aapdlp}; put it on the PATH, or set AAPDLP to it"
  mpi=$("$program" --mpi) || end_with 1 "cannot run $program; are the site's modules loaded?"
  read -r -a launcher <<<"${AAPDLP_LAUNCHER:-}"
  ((${#launcher[@]} > 0)) || choose_launcher
  read_options "$@"
}

make_folder() {
  local name=${option[model]##*/}
  folder=${AAPDLP_RUN_DIR:-./${name%%.*}-$job}
  mkdir -p -- "$folder" || end_with 1 "cannot make $folder"
}

# Replaces this shell with the solver. The arguments are the launcher's.
launch() {
  local name later=() # of a repeated flag, the last counts
  for name in "${!override[@]}"; do later+=("--$name=${override[$name]}"); done
  trap '' USR1 # which would end a launcher that has no handler for it
  exec "${launcher[@]}" "$@" "$program" solve "${arguments[@]}" "${later[@]}" "${petsc[@]}"
}

# The Unix time by which the solver must have saved and ended. Nothing if the job has no limit, or
# SLURM does not answer.
deadline() {
  [[ $(job_field %L) =~ ^((([0-9]+)-)?([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 0
  local -a part=("${BASH_REMATCH[@]:3}")
  local hours=$((10#0${part[0]} * 24 + 10#0${part[1]}))
  local left=$(((hours * 60 + 10#${part[2]}) * 60 + 10#${part[3]}))
  local slot=$((SECONDS + left))
  local margin=${AAPDLP_MARGIN:-$((slot < 1200 ? slot / 10 : 120))}
  echo $(($(date +%s) + left - (margin < slot / 2 ? margin : slot / 2)))
}

# The file is rewritten in place: an NFS client would go on reading one that a rename replaced.
tell_solver() { [[ -z $1 ]] || echo "$1" >"${option[deadline-file]}"; }

# Runs the solver until it ends or the slot does, and returns the launcher's exit code. The solver
# learns when to stop from a file, since not every launcher passes a signal on.
run_slot() {
  local solver asked=$SECONDS told=
  : >"${option[deadline-file]}" || end_with 1 "cannot write ${option[deadline-file]}"
  tell_solver "$(deadline)"
  # On scancel or pre-emption SLURM sends TERM to mpirun too, which would kill the ranks at once.
  if [[ ${launcher[0]} != *srun ]] && env --block-signal=TERM true 2>/dev/null; then
    launcher=(env --block-signal=TERM "${launcher[@]}")
  fi
  launch ${SLURM_NTASKS:+-n "$SLURM_NTASKS"} &
  solver=$!
  while kill -0 "$solver" 2>/dev/null; do
    if [[ -n $stop ]]; then
      [[ -n $told ]] || { tell_solver 0 && told=yes; }
    elif ((SECONDS >= asked + 120)); then
      tell_solver "$(deadline)" # the limit may have changed
      asked=$SECONDS
    fi
    sleep 0.2
  done
  wait "$solver"
}

# Two jobs that wrote one checkpoint would resume from each other's work.
claim_checkpoint() {
  local claim=${option[checkpoint]}.job owner=
  [[ ! -f $claim ]] || owner=$(<"$claim")
  if [[ -n $owner && $owner != "$job" &&
    $(ask_about "$owner" --format=%T) =~ RUNNING|PENDING|SUSPENDED ]]; then
    end_with 1 "${option[checkpoint]} is the checkpoint of job $owner, which has not ended"
  fi
  echo "$job" >"$claim" || end_with 1 "cannot write beside ${option[checkpoint]}"
}

# The solver counts --time-limit from its own start, and the user means the whole job.
deduct_time_spent() {
  spent=0
  if ((requeues > 0)) && [[ -s $folder/seconds ]]; then spent=$(<"$folder/seconds"); fi
  if ((spent > 0)) && [[ ${option[time-limit]:-} == [0-9.]* ]]; then
    set_option time-limit "$(LC_ALL=C awk -v limit="${option[time-limit]}" -v spent="$spent" \
      'BEGIN { print (limit > spent ? limit - spent : 0) }')"
  fi
}

requeue() {
  local try=0 state error
  while :; do
    # scontrol would revive even a cancelled job. SLURM itself requeues one that it pre-empts.
    # A try that timed out may have been carried out too.
    state=$(job_field %T)
    if [[ ${state:-RUNNING} != RUNNING || (-z $state && $stop == TERM) ]]; then
      end_with 3 "stopped by SLURM; the checkpoint is ${option[checkpoint]}"
    fi
    if ((requeues >= ${AAPDLP_MAX_REQUEUES:-50})); then
      end_with 3 "no answer after $requeues requeues; go on with --checkpoint ${option[checkpoint]}"
    fi
    say "$1; requeueing"
    error=$(scontrol requeue "$job" 2>&1) && exit 3
    say "scontrol: $error"
    [[ -n $error || $stop != TERM ]] || error="ended by SLURM" # perhaps for this very requeue
    wait_to_retry $((++try)) "$error" ||
      end_with 1 "SLURM refuses to requeue; go on with --checkpoint ${option[checkpoint]}"
  done
}

# Runs one slot of the solve that `prepare` has read, and ends or requeues the job.
solve_job() {
  [[ ${AAPDLP_MAX_REQUEUES:-0}${AAPDLP_MARGIN:-0} != *[!0-9]* ]] ||
    end_with 2 "AAPDLP_MAX_REQUEUES and AAPDLP_MARGIN must be whole numbers"
  make_folder
  default_option checkpoint "$folder/checkpoint.h5"
  default_option summary "$folder/summary.json"
  default_option solution "$folder/solution.h5"
  default_option history "$folder/history.csv"
  default_option deadline-file "${option[checkpoint]}.deadline"
  # --resume=off holds for the first slot only.
  if ((requeues == 0)); then default_option resume on; else set_option resume on; fi
  claim_checkpoint
  deduct_time_spent

  local old_summary old_checkpoint code status=
  old_summary=$(stamp "${option[summary]}") old_checkpoint=$(stamp "${option[checkpoint]}")
  say "slot $((requeues + 1)) starts at $(date '+%F %T'), with ${launcher[*]}"
  run_slot
  code=$?
  rm -f -- "${option[deadline-file]}"
  echo $((spent + SECONDS)) >"$folder/seconds"

  # The summary tells more than the exit code, which a launcher may replace with its own.
  if [[ $(stamp "${option[summary]}") != "$old_summary" ]]; then
    status=$(summary_value status "${option[summary]}")
  fi
  if [[ $status == interrupted ]] && ((code != 1)); then
    requeue "interrupted"
  elif [[ -n $status ]]; then
    end_with $((code > 3 ? 3 : code)) "$status; see ${option[summary]}"
  elif [[ -n $stop ]] && ((code != 0 && code != 2)); then
    requeue "stopped before the solver could answer"
  elif ((code > 3)) && [[ $(stamp "${option[checkpoint]}") != "$old_checkpoint" ]]; then
    requeue "a rank was lost (exit code $code) after a new checkpoint"
  fi
  end_with "$code" "the solver ended with exit code $code"
}

# The other jobs read this file for its functions.
if [[ ${BASH_SOURCE[0]} == "$0" ]]; then
  prepare "$@"
  solve_job
fi
