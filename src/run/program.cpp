#include "devia/run/program.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <exception>
#include <new>
#include <thread>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/run/run.hpp"
#include "run/slurm.hpp"

namespace devia {
namespace {

void print_error(const char* message) {
  static_cast<void>(std::fprintf(stderr, "devia: error: %s\n", message));
}

ExitStatus print(const std::string& text) {
  return std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0 ? exit_finished : exit_failed;
}

/// The other ranks may be waiting for this one, so the job is aborted. They may also have failed alike:
/// higher ranks wait, so that the lowest one's abort ends them before they speak.
ExitStatus fail_alone(const char* message) {
  std::this_thread::sleep_for(std::chrono::milliseconds(1500) * std::min(rank_in(MPI_COMM_WORLD), 4));
  print_error(message);
  if (size_of(MPI_COMM_WORLD) > 1) MPI_Abort(MPI_COMM_WORLD, exit_failed);
  return exit_failed;
}

ExitStatus fail_together(const Error& error, ExitStatus status) {
  if (rank_in(MPI_COMM_WORLD) == 0) print_error(error.what());
  return status;
}

ExitStatus obey(const CommandLine& command, std::chrono::steady_clock::time_point started) {
  if (command.help || command.version) {
    if (rank_in(MPI_COMM_WORLD) != 0) return exit_finished;
    return print(command.help ? help_text() : "devia " DEVIA_VERSION "\n");
  }
  check_slurm_tasks(size_of(MPI_COMM_WORLD));
  return run(command, MPI_COMM_WORLD, started) == Outcome::finished ? exit_finished : exit_stopped;
}

/// PETSc takes its options when it starts, and a bad command line can be reported once only after that.
std::vector<std::string> petsc_options(int argc, const char* const* argv) {
  try {
    return parse_command_line(argc, argv).petsc_options;
  } catch (const InputError&) {
    return {};
  }
}

ExitStatus run_with_mpi(int argc, const char* const* argv) {
  // The CPU time so far went into loading the libraries.
  const auto started = std::chrono::steady_clock::now() - std::chrono::microseconds(std::clock());
  static_assert(CLOCKS_PER_SEC == std::micro::den);
  catch_signals();
  const Runtime runtime(petsc_options(argc, argv));
  try {
    return obey(parse_command_line(argc, argv), started);
  } catch (const InputError& error) {
    return fail_together(error, exit_bad_input);
  } catch (const Error& error) {
    return fail_together(error, exit_failed);
  } catch (const std::bad_alloc&) {
    return fail_alone("out of memory: raise particles.weight or lower particles.per_cell, or use more nodes");
  } catch (const std::exception& error) {
    return fail_alone(error.what());
  }
}

}  // namespace

ExitStatus run_program(int argc, const char* const* argv) noexcept {
  try {
    return run_with_mpi(argc, argv);
  } catch (const std::exception& error) {
    print_error(error.what());
    return exit_failed;
  }
}

}  // namespace devia
