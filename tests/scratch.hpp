#pragma once

#include <unistd.h>

#include <filesystem>
#include <stdexcept>
#include <string>

#include "devia/core/parallel.hpp"
#include "io/files.hpp"

namespace devia {

/// A temporary folder that the ranks of `comm` share.
class Scratch {
 public:
  explicit Scratch(MPI_Comm comm = MPI_COMM_SELF) : comm_(comm), path_(from_root(comm, make)) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    int rank = 0;
    std::error_code ignored;
    if (MPI_Barrier(comm_) == MPI_SUCCESS && MPI_Comm_rank(comm_, &rank) == MPI_SUCCESS && rank == 0) {
      std::filesystem::remove_all(path_, ignored);
    }
  }

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  void put(const std::string& name, const std::string& text = "") const {
    make_folder((path_ / name).parent_path());
    replace_text(path_ / name, text);
  }

 private:
  static std::string make() {
    std::string name = (std::filesystem::temp_directory_path() / "devia_test.XXXXXX").string();
    if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
    return name;
  }

  MPI_Comm comm_;
  std::filesystem::path path_;
};

}  // namespace devia
