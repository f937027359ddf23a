#include "devia/core/parallel.hpp"

#include <fftw3-mpi.h>
#include <fmt/format.h>
#include <petscsys.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <new>
#include <string_view>

#include "core/simd_targets.hpp"
#include "devia/core/error.hpp"

namespace devia {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool any_set(std::initializer_list<const char*> names) {
  return std::ranges::any_of(names, [](const char* name) { return !environment(name).empty(); });
}

/// Environment variables for MPI_Init alone: a child process must not inherit them.
class Hints {
 public:
  Hints() = default;
  Hints(const Hints&) = delete;
  Hints& operator=(const Hints&) = delete;
  ~Hints() {
    for (const char* name : names_) static_cast<void>(unsetenv(name));
  }

  /// Sets a variable unless the user has, and returns whether it did. A failure costs only time.
  bool suggest(const char* name, const char* value) {
    if (std::getenv(name) != nullptr || setenv(name, value, 0) != 0) return false;
    names_.push_back(name);
    return true;
  }

 private:
  std::vector<const char*> names_;
};

/// Lets a lone process start without Open MPI's daemon. All such processes take one job number, and would
/// delete each other's session folder, so each gets its own; MPI_Finalize removes it.
[[maybe_unused]] void isolate_singleton(Hints& hints) {
  constexpr const char* session_folder = "OMPI_MCA_orte_top_session_dir";
  if (any_set({"OMPI_MCA_orte_tmpdir_base", session_folder})) return;
  if (environment("OMPI_MCA_ess_singleton_isolated") == "0") return;
  std::string folder = fmt::format("{}/devia.XXXXXX", any_set({"TMPDIR"}) ? environment("TMPDIR") : "/tmp");
  if (mkdtemp(folder.data()) != nullptr && hints.suggest(session_folder, folder.c_str())) {
    hints.suggest("OMPI_MCA_ess_singleton_isolated", "1");
  }
}

/// On one node, Open MPI spends most of its start on probing networks and devices that it will not use.
[[maybe_unused]] void skip_fabrics(Hints& hints, bool alone) {
  hints.suggest("HWLOC_COMPONENTS", "-gl,-opencl,-pci");
  if (alone) {
    hints.suggest("HWLOC_PLUGINS_PATH", "");
    hints.suggest("OMPI_MCA_coll", "^adapt,han,monitoring,sm,sync,tuned");
  }
  if (any_set({"OMPI_MCA_btl", "OMPI_MCA_mtl"})) return;
  if (hints.suggest("OMPI_MCA_pml", "ob1") || environment("OMPI_MCA_pml") == "ob1") {
    hints.suggest("OMPI_MCA_btl", alone ? "self" : "self,vader");
  }
}

void shorten_mpi_start([[maybe_unused]] Hints& hints) {
#ifdef OPEN_MPI
  const bool by_mpirun = any_set({"OMPI_COMM_WORLD_SIZE"});
  const bool alone =
      !by_mpirun && !any_set({"PMIX_RANK", "PMI_RANK", "PMI_FD", "ALPS_APP_PE", "SLURM_STEP_ID"});
  const bool one_node = by_mpirun
                            ? environment("OMPI_COMM_WORLD_SIZE") == environment("OMPI_COMM_WORLD_LOCAL_SIZE")
                            : alone || environment("SLURM_STEP_NUM_NODES") == "1";
  if (one_node) skip_fabrics(hints, alone);
  if (OMPI_MAJOR_VERSION < 5 && alone) isolate_singleton(hints);
#endif
}

bool start_mpi() {
  int started = 0;
  check_mpi(MPI_Initialized(&started));
  if (started != 0) return false;
  Hints hints;
  shorten_mpi_start(hints);
  check_mpi(MPI_Init(nullptr, nullptr));
  return true;
}

/// PETSc's versions differ in whether the detail of an error is const.
template <class Code, class Text>
Text detail_of(PetscErrorCode (*)(Code, const char**, Text*));
using PetscDetail = decltype(detail_of(&PetscErrorMessage));

enum Failure : int { none, bad_input, other };

Failure attempt(const std::function<void()>& work, std::string& message) {
  try {
    work();
    return none;
  } catch (const InputError& error) {
    message = error.what();
    return bad_input;
  } catch (const std::bad_alloc&) {
    message = "out of memory";
  } catch (const std::exception& error) {
    message = error.what();
  } catch (...) {
    message = "an unknown failure";
  }
  return other;
}

}  // namespace

Runtime::Runtime(const std::vector<std::string>& petsc_options) {
  // Before MPI starts, because a constructor that throws would not end it.
  if (const std::string_view simd = environment("DEVIA_SIMD"); !simd.empty()) use_simd_target(simd);
  owns_mpi_ = start_mpi();
  PetscBool started = PETSC_FALSE;
  check_petsc(PetscInitialized(&started));
  if (started == PETSC_FALSE) {
    arguments_ = {"devia", "-no_signal_handler"};
    arguments_.insert(arguments_.end(), petsc_options.begin(), petsc_options.end());
    for (std::string& argument : arguments_) argv_.push_back(argument.data());
    argv_.push_back(nullptr);
    int count = static_cast<int>(arguments_.size());
    char** values = argv_.data();
    check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    check_petsc(PetscInitialize(&count, &values, nullptr, nullptr));
    owns_petsc_ = true;
  }
  fftw_mpi_init();
}

Runtime::~Runtime() {
  // FFTW is left running: its clean-up would void the plans of a program that uses it too.
  if (owns_petsc_ && PetscFinalize() != 0) std::fputs("devia: PETSc did not end cleanly\n", stderr);
  if (owns_mpi_ && MPI_Finalize() != MPI_SUCCESS) std::fputs("devia: MPI did not end cleanly\n", stderr);
}

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  throw std::runtime_error(fmt::format("MPI error {}: {}", code, std::string_view(text.data(), length)));
}

void check_petsc(int code) {
  if (code == 0) return;
  const char* kind = nullptr;
  PetscDetail detail = nullptr;
  if (PetscErrorMessage(static_cast<PetscErrorCode>(code), &kind, &detail) != 0) kind = detail = nullptr;
  const char* text = detail != nullptr && *detail != '\0' ? detail : kind;
  throw std::runtime_error(fmt::format("PETSc error {}: {}", code, text != nullptr ? text : "no message"));
}

int rank_in(MPI_Comm comm) {
  int rank = 0;
  check_mpi(MPI_Comm_rank(comm, &rank));
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  check_mpi(MPI_Comm_size(comm, &size));
  return size;
}

void together(MPI_Comm comm, const std::function<void()>& work) {
  std::string message;
  const Failure failure = attempt(work, message);
  const int nobody = size_of(comm);
  int first = failure == none ? nobody : rank_in(comm);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == nobody) return;

  constexpr std::size_t longest_message = 1U << 20U;
  std::array<int, 2> header{failure, static_cast<int>(std::min(message.size(), longest_message))};
  check_mpi(MPI_Bcast(header.data(), 2, MPI_INT, first, comm));
  message.resize(header[1]);
  check_mpi(MPI_Bcast(message.data(), header[1], MPI_CHAR, first, comm));
  if (header[0] == bad_input) throw InputError(message);
  throw RunError(message);
}

}  // namespace devia
