#!/bin/bash
# One run for each task of a job array; each requeues itself until it is done. Task N takes the seed N, or
# the Nth value of a key, and writes to FOLDER/KEY_N. FOLDER is --output.directory, or else DECK's stem_array.
#   submit array --array=1-16 DECK [devia options]
#   submit array --array=1-3 DECK collisions.coefficient 1 10 100 [devia options]
#SBATCH --job-name=devia
#SBATCH --output=%x-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue

# SLURM runs a copy of this file, so it is asked where the original lies.
here=${DEVIA_JOBSCRIPTS:-$(dirname "$0")}
[[ -f $here/common.sh ]] || here=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n "/^ *Command=/{s///p;q}")")
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$here/common.sh" || exit 2

(($# > 0)) || refuse "usage: array.sbatch DECK [KEY VALUE...] [devia options]"
task=${SLURM_ARRAY_TASK_ID:-}
[[ -n $task ]] || refuse "array.sbatch needs the tasks: give sbatch --array=1-N"
deck=$1
shift

sweep=()
while (($# > 0)) && [[ $1 != --* ]]; do
  sweep+=("$1")
  shift
done
if ((${#sweep[@]} == 0)); then
  key=run.seed value=$task
elif ((task >= 1 && task < ${#sweep[@]})); then
  key=${sweep[0]} value=${sweep[task]}
else
  refuse "task $task has no value of ${sweep[0]}: give sbatch --array=1-$((${#sweep[@]} - 1))"
fi

folder=$(basename -- "$deck")
folder=${folder%.*}_array
options=()
for word in "$@"; do
  case $word in
    --output.directory=*) folder=${word#*=} ;;
    *) options+=("$word") ;;
  esac
done
run_until_done "$deck" "--$key=$value" "--output.directory=$folder/${key}_$task" "${options[@]}"
