#!/bin/bash
# Weak scaling: a problem that grows with the ranks, on 1, 2, 4, ... ranks up to the job's.
# The table and plots go to weak_scaling_JOB.
#   submit weak_scaling --ntasks=256 --time=1:00:00 [-- options of devia-study scaling]
#SBATCH --job-name=devia-weak
#SBATCH --output=%x-%j.log
#SBATCH --exclusive
#SBATCH --no-requeue

# SLURM runs a copy of this file, so it is asked where the original lies.
here=${DEVIA_JOBSCRIPTS:-$(dirname "$0")}
[[ -f $here/common.sh ]] || here=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n "/^ *Command=/{s///p;q}")")
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$here/common.sh" || exit 2

study_scaling weak "$@"
