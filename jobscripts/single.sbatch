#!/bin/bash
# One run. If time runs out it stops with a checkpoint; submit it again with --restart to go on.
#   submit single --ntasks=64 --time=2:00:00 DECK [devia options]
#SBATCH --job-name=devia
#SBATCH --output=%x-%j.log
#SBATCH --no-requeue

# SLURM runs a copy of this file, so it is asked where the original lies.
here=${DEVIA_JOBSCRIPTS:-$(dirname "$0")}
[[ -f $here/common.sh ]] || here=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n "/^ *Command=/{s///p;q}")")
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$here/common.sh" || exit 2

(($# > 0)) || refuse "usage: single.sbatch DECK [devia options]"
launch "$@"
