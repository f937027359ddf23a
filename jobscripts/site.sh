# shellcheck shell=bash disable=SC2034
# The settings of your cluster, for every script in this folder. Edit them here, or put those that differ in
# a file of your own and export its full path as DEVIA_SITE.

# What `submit` passes to sbatch, such as (--account=plasma --partition=batch --ntasks-per-node=128).
sbatch_options=()

# What starts the ranks: srun with a plugin from `srun --mpi=list`, or (mpirun). Ranks that stop with a
# checkpoint end with status 75, and srun must not kill the others for that.
launcher=(srun --mpi=pmix --kill-on-bad-exit=0 --wait=60)

# The programs, by name on the PATH or by full path.
devia="devia"
devia_study="devia-study"

# A run that has not finished after this many requeues is left with its checkpoint.
most_requeues=100

# Runs at the start of each job. Load here the modules that Devia was built with.
prepare_environment() {
  export OMP_NUM_THREADS=1
}
