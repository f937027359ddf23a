#include "io/hints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <map>
#include <sstream>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"

namespace devia {
namespace {

std::map<std::string, std::string> listed_hints() {
  const char* given = std::getenv("DEVIA_IO_HINTS");
  std::string text = given == nullptr ? "" : given;
  std::ranges::replace(text, ',', ' ');
  std::istringstream entries(text);
  std::map<std::string, std::string> hints;
  for (std::string entry; entries >> entry;) {
    const std::size_t mark = entry.find('=');
    if (mark == 0 || mark >= MPI_MAX_INFO_KEY || mark + 1 >= entry.size() || entry.size() >= MPI_MAX_INFO_VAL)
      throw InputError(
          fmt::format("DEVIA_IO_HINTS: '{}' is no hint; write NAME=VALUE, as in cb_nodes=4", entry));
    hints[entry.substr(0, mark)] = entry.substr(mark + 1);
  }
  return hints;
}

}  // namespace

Hints::Hints() {
  const auto hints = listed_hints();
  if (const auto unit = hints.find("striping_unit"); unit != hints.end()) {
    const std::string& text = unit->second;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), stripe_);
    if (error != std::errc() || *end != '\0' || stripe_ < 0 || stripe_ > Count{1} << 32)
      throw InputError(
          fmt::format("DEVIA_IO_HINTS: striping_unit must be a number of bytes, not '{}'", text));
  }
  check_mpi(MPI_Info_create(&info_));
  for (const auto& [name, value] : hints) check_mpi(MPI_Info_set(info_, name.c_str(), value.c_str()));
}

Hints::~Hints() { MPI_Info_free(&info_); }

}  // namespace devia
