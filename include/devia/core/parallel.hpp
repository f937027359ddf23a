#pragma once

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace devia {

/// The lifetime of MPI, PETSc and FFTW. A program makes one before anything else of Devia's. If the
/// program has started MPI or PETSc itself, it also ends them itself.
class Runtime {
 public:
  explicit Runtime(const std::vector<std::string>& petsc_options = {});
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

 private:
  std::vector<std::string> arguments_;  // PETSc keeps pointers into these two
  std::vector<char*> argv_;
  bool owns_mpi_ = false;
  bool owns_petsc_ = false;
};

/// Throw std::runtime_error, with the library's own message, unless the code means success.
void check_mpi(int code);
void check_petsc(int code);

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);

/// Collective. Runs `work`, which must not communicate. If it throws on any rank, every rank throws
/// the message of the lowest such rank: as an InputError if it was one, else as a RunError.
void together(MPI_Comm comm, const std::function<void()>& work);

}  // namespace devia
