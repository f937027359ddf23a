#pragma once

#include <mpi.h>

#include <chrono>

#include "devia/deck/command_line.hpp"

namespace devia {

enum class Outcome {
  finished,
  stopped  ///< early, with a checkpoint
};

/// Collective. Does what a command line asks for: checks a deck, or runs it and writes its output. The wall
/// time counts from `started`. Throws InputError or RunError on every rank.
Outcome run(const CommandLine& command, MPI_Comm comm = MPI_COMM_WORLD,
            std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now());

/// From now on SIGUSR1, SIGTERM and SIGINT stop a run with a checkpoint. A closed pipe and a file over the
/// size limit give errors, and no longer end the process.
void catch_signals();

}  // namespace devia
