#!/bin/bash
# One run that goes back into the queue each time it stops with a checkpoint, until it is done.
#   submit requeue --ntasks=512 --time=12:00:00 DECK [devia options]
#SBATCH --job-name=devia
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue

# SLURM runs a copy of this file, so it is asked where the original lies.
here=${DEVIA_JOBSCRIPTS:-$(dirname "$0")}
[[ -f $here/common.sh ]] || here=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n "/^ *Command=/{s///p;q}")")
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$here/common.sh" || exit 2

(($# > 0)) || refuse "usage: requeue.sbatch DECK [devia options]"
run_until_done "$@"
