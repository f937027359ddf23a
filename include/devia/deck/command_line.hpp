#pragma once

#include <string>
#include <vector>

namespace devia {

/// devia DECK [--section.key=value ...] [flags] [-- PETSc options]
struct CommandLine {
  std::string deck;                    ///< empty only with `help` or `version`
  std::vector<std::string> overrides;  ///< each "section.key=value"
  std::vector<std::string> petsc_options;
  bool check = false;
  bool overwrite = false;
  bool quiet = false;
  bool help = false;
  bool version = false;
  bool restart = false;
  std::string restart_file;  ///< empty for the newest whole checkpoint
};

/// `argv[0]` is the program's name. Throws InputError.
CommandLine parse_command_line(int argc, const char* const* argv);

/// The usage, the flags, and every key with its default and meaning.
std::string help_text();

}  // namespace devia
