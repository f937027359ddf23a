#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia {

/// A key whose value differs between two decks.
struct Change {
  std::string key;
  std::string before;
  std::string after;
};

/// The changes to the plasma, its grid or its numerics; the grid's come first. The end, the output, the
/// checkpoints and the use of the machine are left out.
std::vector<Change> changes_of_course(const Config& stored, const Config& config);

/// Throws InputError, naming the key, unless a run of `stored` can go on as one of `config`. `source` is
/// the file that `stored` came from. Returns warnings.
std::vector<std::string> require_same_plasma(const Config& stored, const Config& config,
                                             const std::string& source);

}  // namespace devia
