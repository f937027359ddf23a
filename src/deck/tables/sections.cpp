#include "deck/tables/sections.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "deck/file.hpp"
#include "deck/tables/columns.hpp"
#include "deck/tables/header.hpp"
#include "deck/tables/mesh.hpp"
#include "deck/text.hpp"
#include "deck/values.hpp"
#include "deck/vocabulary.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view prefix = "table.";

/// A section's request, and the key to name if that fails.
struct Section {
  TableRequest request;
  std::string where;
};

void take_key(const Entry& entry, const std::string& leaf, Section& section) {
  TableRequest& request = section.request;
  if (is_function(request.name))
    throw InputError(fmt::format("{} is taken; call the table otherwise", request.name));
  if (leaf == "file") {
    request.file = folder(entry.value);
    request.from_command_line = entry.origin == "command line";
  } else if (leaf == "columns") {
    column_choice(entry.value);
    request.columns = trim(entry.value);
  } else {
    request.mesh = folder(std::string(trim(entry.value)));
  }
}

}  // namespace

fs::path path_of(const TableRequest& request) {
  fs::path beside_deck = request.deck_folder / request.file;
  std::error_code missing;
  if (!request.from_command_line || !fs::exists(request.file, missing)) return beside_deck;
  if (fs::exists(beside_deck, missing) && !fs::equivalent(beside_deck, request.file, missing)) {
    throw InputError(
        fmt::format("{} is both here and beside the deck; give its whole path", shown(request.file)));
  }
  return request.file;
}

std::shared_ptr<const Table> load_table(const TableRequest& request) {
  const std::string file = path_of(request).string();
  std::error_code missing;
  if (fs::is_regular_file(file, missing) && is_hdf5(file)) {
    if (!request.columns.empty())
      throw InputError(file + ": is an openPMD file, which takes mesh and not columns");
    return std::make_shared<Table>(read_mesh(file, request.mesh));
  }
  const std::string bytes = read_file(file, "table", limits::table_bytes);
  if (!request.mesh.empty())
    throw InputError(file + ": is no openPMD file in HDF5, so it takes columns and not mesh");
  return std::make_shared<Table>(read_columns(bytes, file, request.columns));
}

bool is_table(const std::string& section) {
  if (!section.starts_with(prefix)) return false;
  const std::string name = section.substr(prefix.size());
  return !name.empty() && name.size() <= 64 && is_letter(name.front()) &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
}

Tables read_tables(const std::vector<Entry>& keys, const std::string& deck, const TableSource& source) {
  std::map<std::string, Section> sections;
  for (const Entry& entry : keys) {
    const std::size_t dot = entry.name.rfind('.');
    if (!is_table(entry.name.substr(0, dot))) continue;
    const std::string name = entry.name.substr(prefix.size(), dot - prefix.size()),
                      leaf = entry.name.substr(dot + 1);
    const std::string where = fmt::format("{}: {}", entry.origin, entry.name);
    Section& section = sections[name];
    section.request.name = name;
    section.request.deck_folder = fs::path(deck).parent_path();
    if (leaf == "file" || section.where.empty()) section.where = where;
    try {
      if (sections.size() > limits::tables)
        throw InputError(fmt::format("more tables than the limit of {}", limits::tables));
      take_key(entry, leaf, section);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", where, error.what()));
    }
  }
  Tables tables;
  for (const auto& [name, section] : sections) {
    try {
      if (section.request.file.empty()) throw InputError(fmt::format("table.{}.file is missing", name));
      tables[name] = source(section.request);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", section.where, error.what()));
    }
  }
  return tables;
}

std::string table_sections(const Tables& tables) {
  std::string text;
  for (const auto& [name, table] : tables) {
    const Table::Origin& origin = table->origin();
    text +=
        fmt::format("\n[table.{}]\nfile = {}\n", name, quoted_if_needed(fs::absolute(origin.file).string()));
    if (!origin.selection.empty())
      text +=
          fmt::format("{} = {}\n", table->is_mesh() ? "mesh" : "columns", quoted_if_needed(origin.selection));
  }
  return text;
}

std::string copy_name(const std::string& name, const Table& table) {
  return fmt::format("tables/{}.crc{:08x}.{}", name, table.checksum(), table.is_mesh() ? "h5" : "txt");
}

std::string stored_text(const Config& config) {
  std::string text = config.text.substr(0, config.text.find("\n[table."));
  for (const auto& [name, table] : config.tables)
    text += fmt::format("\n[table.{}]\nfile = {}\n", name, copy_name(name, *table));
  return text;
}

}  // namespace devia::deck
