#pragma once

namespace devia {

enum ExitStatus : int { exit_finished = 0, exit_failed = 1, exit_bad_input = 2, exit_stopped = 75 };

/// The `devia` program: starts MPI, does what the arguments ask for, and prints any error once.
ExitStatus run_program(int argc, const char* const* argv) noexcept;

}  // namespace devia
