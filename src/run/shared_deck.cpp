#include "run/shared_deck.hpp"

#include <fmt/format.h>

#include <sstream>

#include "deck/parse.hpp"
#include "devia/core/parallel.hpp"
#include "io/files.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

/// The file of each table that a stored deck names.
std::map<std::string, std::string> copies_in(const std::string& text, const std::string& name) {
  std::map<std::string, std::string> files;
  for (const deck::Entry& entry : deck::read_ini(text, name).keys) {
    const std::size_t first = entry.name.find('.') + 1;
    if (entry.name.starts_with("table.") && entry.name.ends_with(".file"))
      files[entry.name.substr(first, entry.name.rfind('.') - first)] = entry.value;
  }
  return files;
}

}  // namespace

Deck parse_together(const std::string& bytes, const std::string& name,
                    const std::vector<std::string>& overrides, const deck::TableSource& source,
                    MPI_Comm comm) {
  Deck deck;
  std::istringstream names(from_root(comm, [&] {
    deck = deck::parse(bytes, name, overrides, source);
    std::string list;
    for (const auto& table : deck.config.tables) list += table.first + '\n';
    return list;
  }));
  if (size_of(comm) == 1) return deck;
  const bool root = rank_in(comm) == 0;
  for (std::string table; std::getline(names, table);) {
    const std::string packed = from_root(comm, [&] { return deck.config.tables.at(table)->packed(); });
    if (!root) deck.config.tables[table] = std::make_shared<deck::Table>(deck::Table::unpacked(packed));
  }
  together(comm, [&] {
    if (!root) deck = deck::parse(bytes, name, overrides, tables_of(deck.config));
  });
  return deck;
}

deck::TableSource tables_of(const Config& config) {
  return [tables = config.tables](const deck::TableRequest& request) { return tables.at(request.name); };
}

deck::TableSource files_or_copies(const std::vector<fs::path>& directories) {
  return [directories](const deck::TableRequest& request) {
    for (const fs::path& directory : directories) {
      const fs::path stored = directory / "deck.ini";
      if (is_present(deck::path_of(request)) || !is_present(stored)) continue;
      const auto copies = copies_in(read_deck_file(stored), stored.string());
      if (const auto copy = copies.find(request.name); copy != copies.end())
        return deck::load_table({request.name, copy->second, "", "", directory});
    }
    return deck::load_table(request);
  };
}

Config parse_stored(const std::string& text, const std::string& name, const Config& config) {
  for (const auto& [table, file] : copies_in(text, name)) {
    const auto now = config.tables.find(table);
    if (now != config.tables.end() && deck::copy_name(table, *now->second) == file) continue;
    throw ChangedTable(
        fmt::format("{}: {} the run of {}, which keeps its copy as {}; a restart cannot change it",
                    config.where("table." + table + ".file"),
                    now == config.tables.end() ? "is not given here, but is in" : "has other values than in",
                    name, file));
  }
  return deck::parse(text, name, {}, tables_of(config)).config;
}

}  // namespace devia
