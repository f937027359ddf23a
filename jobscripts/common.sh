# shellcheck shell=bash
# What the scripts in this folder share. Settings belong in site.sh.

# shellcheck source-path=SCRIPTDIR source=site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
if [[ -n ${DEVIA_SITE:-} ]]; then
  # shellcheck source=/dev/null
  source "$DEVIA_SITE" || exit 2
fi

readonly stopped_with_checkpoint=75
terminated=false

refuse() {
  printf '%s\n' "$*" >&2
  exit 2
}

require_program() {
  command -v -- "$1" >/dev/null || refuse "$1 was not found: name it, or load its module, in site.sh"
}

# Runs devia on the job's ranks, and returns its status. SIGUSR1 to this shell is passed on. SIGTERM means
# that SLURM is ending the job and has told the ranks itself; the shell stays while they write a checkpoint.
launch() {
  local child status interrupted=true
  prepare_environment
  require_program "$devia"
  if [[ $1 == -* && -f $1 ]]; then set -- "./$1" "${@:2}"; fi  # a deck that devia would take for a flag
  "${launcher[@]}" "$devia" "$@" &
  child=$!
  trap 'interrupted=true; kill -USR1 "$child" 2>/dev/null' USR1
  trap 'interrupted=true; terminated=true' TERM
  while $interrupted; do
    interrupted=false
    wait "$child"
    status=$?
  done
  return "$status"
}

# The last task of an array has the number of the whole array, so a task goes by its longer name.
job_name() {
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# run_until_done DECK [OPTION...]: goes on from the newest checkpoint, and requeues the job if it stops early.
run_until_done() {
  local deck=$1 requeues=${SLURM_RESTART_COUNT:-0} start=() options=() word status
  shift
  # --overwrite and --restart=FILE say how a run begins. On a requeue they would undo its progress.
  for word in "$@"; do
    case $word in
      --overwrite | --restart | --restart=*) ((requeues > 0)) || start+=("$word") ;;
      *) options+=("$word") ;;
    esac
  done
  launch "$deck" "${start[@]:---restart}" "${options[@]}"
  status=$?
  if ((status != stopped_with_checkpoint)) || $terminated; then
    return "$status"
  fi
  if ((requeues >= most_requeues)); then
    echo "Not finished after $requeues requeues (most_requeues in site.sh). Submit it again to go on." >&2
    return "$status"
  fi
  echo "Requeueing job $(job_name)."
  scontrol requeue "$(job_name)" || echo "SLURM refused the requeue. Submit the job again to go on." >&2
  return "$status"
}

# study_scaling strong|weak [OPTION...]: runs on 1, 2, 4, ... ranks, and on all of the job's.
study_scaling() {
  local kind=$1 all=${SLURM_NTASKS:?give sbatch --ntasks} ranks=() count
  shift
  for ((count = 1; count < all; count *= 2)); do ranks+=("$count"); done
  prepare_environment
  require_program "$devia"
  require_program "$devia_study"
  DEVIA=$(command -v -- "$devia") "$devia_study" scaling --kind "$kind" --ranks "${ranks[@]}" "$all" \
    --launcher "${launcher[*]@Q}" --output "${kind}_scaling_$SLURM_JOB_ID" "$@"
}
