#pragma once

#include <optional>
#include <string_view>

namespace devia {

/// The seconds in a time as squeue prints it: [[DAYS-]HOURS:]MINUTES:SECONDS. Nothing for any other text.
std::optional<double> parse_slurm_time(std::string_view text);

/// Whether this process belongs to a SLURM job.
bool under_slurm();

/// The seconds until SLURM ends this job: infinite if it never will, and nothing if SLURM does not say.
std::optional<double> slurm_seconds_left();

/// Throws InputError if srun has started more tasks than the `ranks` that MPI has joined. They are then
/// copies of one run, which would write into one folder.
void check_slurm_tasks(int ranks);

}  // namespace devia
