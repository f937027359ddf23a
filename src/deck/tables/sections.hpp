#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "deck/ini.hpp"
#include "deck/tables/table.hpp"
#include "devia/deck/config.hpp"

/// The sections [table.NAME] of a deck.
namespace devia::deck {

using Tables = std::map<std::string, std::shared_ptr<const Table>>;

/// What one section asks for.
struct TableRequest {
  std::string name;
  std::string file;  ///< as it was given
  std::string columns;
  std::string mesh;
  std::filesystem::path deck_folder;
  bool from_command_line = false;
};

/// Throws InputError.
using TableSource = std::function<std::shared_ptr<const Table>(const TableRequest&)>;

/// The file is relative to the deck; on the command line it may also be relative to the working directory.
std::filesystem::path path_of(const TableRequest& request);

/// The source that reads the files.
std::shared_ptr<const Table> load_table(const TableRequest& request);

/// Whether `section` is "table.NAME", with a name that a formula can call.
bool is_table(const std::string& section);

/// The tables that these keys define. A later key replaces an earlier one. Throws InputError.
Tables read_tables(const std::vector<Entry>& keys, const std::string& deck, const TableSource& source);

/// The end of the resolved deck, which names the tables' own files.
std::string table_sections(const Tables& tables);

/// Where a run keeps its copy of a table, within its directory. The name holds the table's checksum.
std::string copy_name(const std::string& name, const Table& table);

/// The resolved deck as a run stores it, which names the copies.
std::string stored_text(const Config& config);

}  // namespace devia::deck
