#include "run/slurm.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <limits>
#include <string>
#include <vector>

#include "devia/core/error.hpp"

namespace devia {
namespace {

std::optional<std::uint64_t> whole_number(std::string_view text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<std::uint64_t> number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? std::nullopt : whole_number(text);
}

/// A program whose standard output can be read. It is ended when this object is.
class Child {
 public:
  explicit Child(std::vector<std::string> words) {
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) return;
    output_ = ends[0];
    // Not fork, which some MPI networks do not survive.
    if (posix_spawn_file_actions_t actions; ::posix_spawn_file_actions_init(&actions) == 0) {
      if (::posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO) != 0 ||
          ::posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0) != 0 ||
          ::posix_spawnp(&id_, arguments[0], &actions, nullptr, arguments.data(), environ) != 0) {
        id_ = 0;
      }
      ::posix_spawn_file_actions_destroy(&actions);
    }
    ::close(ends[1]);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ > 0 && ::kill(id_, SIGKILL) == 0) ::waitpid(id_, nullptr, 0);
    if (output_ >= 0) ::close(output_);
  }

  /// Without its blanks. Empty if the program does not answer in time.
  std::string first_line(int milliseconds) const {
    std::string line;
    pollfd request{output_, POLLIN, 0};
    for (char letter = 0; id_ > 0 && line.size() < 64;) {
      if (::poll(&request, 1, milliseconds) != 1) return "";
      if (::read(output_, &letter, 1) != 1 || letter == '\n') break;
      if (letter != ' ') line += letter;
    }
    return line;
  }

 private:
  pid_t id_ = 0;
  int output_ = -1;
};

/// The last task of an array has the number of the whole array, for which squeue would list every task.
std::string job_name() {
  const auto array = number_in_environment("SLURM_ARRAY_JOB_ID");
  const auto task = number_in_environment("SLURM_ARRAY_TASK_ID");
  if (array && task) return std::to_string(*array) + '_' + std::to_string(*task);
  return std::to_string(number_in_environment("SLURM_JOB_ID").value_or(0));
}

/// Whether the tasks of the SLURM step are something else than this program: the daemons of an mpirun, which
/// hand their environment on to the ranks, or the shells of `srun --pty`.
bool tasks_are_other_programs() {
  constexpr std::array marks{"OMPI_COMM_WORLD_SIZE",  // Open MPI's mpirun
                             "MPI_LOCALNRANKS",       // Hydra, of MPICH, MVAPICH and Intel MPI
                             "SLURM_PTY_PORT"};
  return std::ranges::any_of(marks, [](const char* name) { return std::getenv(name) != nullptr; });
}

}  // namespace

std::optional<double> parse_slurm_time(std::string_view text) {
  struct Unit {
    char after;
    double seconds;
  };
  double seconds = 0;
  for (const Unit unit : {Unit{':', 1}, Unit{':', 60}, Unit{'-', 3600}, Unit{' ', 86400}}) {
    const std::size_t mark = text.rfind(unit.after);
    const auto count = whole_number(mark == std::string_view::npos ? text : text.substr(mark + 1));
    if (!count) break;
    seconds += unit.seconds * static_cast<double>(*count);
    if (mark == std::string_view::npos) return unit.seconds > 1 ? std::optional(seconds) : std::nullopt;
    text = text.substr(0, mark);
  }
  return std::nullopt;
}

bool under_slurm() {
  return number_in_environment("SLURM_JOB_ID") || number_in_environment("SLURM_JOB_END_TIME");
}

std::optional<double> slurm_seconds_left() {
  if (const auto end = number_in_environment("SLURM_JOB_END_TIME")) {  // since SLURM 23.02
    return static_cast<double>(*end) - static_cast<double>(std::time(nullptr)) - 1;
  }
  const std::string answer = Child({"squeue", "-h", "-j", job_name(), "-o", "%L"}).first_line(10'000);
  if (answer == "UNLIMITED" || answer == "NOT_SET") return std::numeric_limits<double>::infinity();
  return parse_slurm_time(answer);
}

void check_slurm_tasks(int ranks) {
  const std::uint64_t tasks = number_in_environment("SLURM_STEP_NUM_TASKS").value_or(0);
  if (tasks <= static_cast<std::uint64_t>(ranks) || tasks_are_other_programs()) return;
  throw InputError(fmt::format(
      "srun started {} tasks, but MPI joined only {}, so copies of this run would write into one folder. "
      "Give "
      "srun the plugin of your MPI: --mpi=pmix for Open MPI, or --mpi=pmi2 for MPICH and Intel MPI; "
      "--mpi=list shows those of your site. If the tasks are meant to be separate runs, unset "
      "SLURM_STEP_NUM_TASKS in each",
      tasks, ranks));
}

}  // namespace devia
