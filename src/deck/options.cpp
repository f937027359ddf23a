// All that goes through Boost.Program_options: the command line, the help, and the precedence of values.
#include "deck/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/positional_options.hpp>
#include <boost/program_options/variables_map.hpp>
#include <sstream>

#include "deck/text.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/command_line.hpp"

namespace devia {
namespace {

namespace po = boost::program_options;
using deck::Key;
using deck::shown;

constexpr auto usage = "devia DECK [--section.key=value ...] [flags] [-- PETSc options]";
constexpr unsigned help_width = 110;

po::options_description describe(const std::vector<Key>& keys) {
  po::options_description description("Keys, with their defaults", help_width);
  for (const Key& key : keys) {
    auto* value =
        po::value<std::string>()->value_name(key.fallback.empty() ? "(required)" : "(" + key.fallback + ")");
    if (!key.fallback.empty()) value->default_value(key.fallback, "");
    description.add_options()(key.name.c_str(), value, key.meaning.c_str());
  }
  return description;
}

po::options_description describe_flags(CommandLine& line) {
  po::options_description flags("Flags", help_width);
  auto add = flags.add_options();
  add("check", po::bool_switch(&line.check),
      "validate; print the resolved deck, the step and a memory estimate; run and write nothing");
  add("restart", po::bool_switch(&line.restart),
      "go on from the newest whole checkpoint, or with --restart=FILE from FILE; start afresh if there is "
      "none, "
      "and leave a finished run as it is");
  add("overwrite", po::bool_switch(&line.overwrite), "replace an earlier run's files");
  add("quiet,q", po::bool_switch(&line.quiet), "print only warnings and errors");
  add("help,h", po::bool_switch(&line.help), "print this help");
  add("version", po::bool_switch(&line.version), "print the version");
  return flags;
}

/// Takes --restart=FILE or a deck's key off the front of `words`. Boost cannot know the keys of populations,
/// and would take the deck in "--restart DECK" for a checkpoint.
std::vector<po::option> take_setting(std::vector<std::string>& words, CommandLine& line) {
  const std::string word = words.front();
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  if (name == "--restart" && equals != std::string::npos) {
    line.restart_file = word.substr(equals + 1);
    if (line.restart_file.empty()) throw InputError("command line: --restart= lacks its file");
    words.front() = name;
    return {};
  }
  if (!name.starts_with("--") || name.find('.') == std::string::npos) return {};
  std::string setting = word.substr(2);
  words.erase(words.begin());
  if (equals == std::string::npos && !words.empty() && !words.front().starts_with("--")) {
    setting += "=" + words.front();
    words.erase(words.begin());
  }
  return {po::option("override", {setting})};
}

[[noreturn]] void refuse_flag(const std::string& word, const po::options_description& flags) {
  const std::string name = deck::plain(word.substr(std::min(word.find_first_not_of('-'), word.size())));
  const std::string bare = name.substr(0, name.find('='));
  std::vector<std::string> names;
  for (const auto& flag : flags.options()) names.push_back(flag->long_name());
  for (const Key& key : deck::keys()) names.push_back(key.name);
  const auto key =
      std::find_if(deck::keys().begin(), deck::keys().end(), [&](const Key& k) { return k.leaf() == bare; });
  throw InputError(fmt::format("command line: unknown flag {}; did you mean --{}?{}", shown(word),
                               key == deck::keys().end() ? deck::nearest(bare, names) : key->name,
                               word.starts_with("--") ? "" : " Options for PETSc go after a lone --."));
}

void read_words(const std::vector<std::string>& words, CommandLine& line, std::vector<std::string>& decks) {
  const po::options_description flags = describe_flags(line);
  for (const std::string& word : words) {
    // Boost would read -ksp_view as a row of one-letter flags.
    if (word.size() > 2 && word[0] == '-' && deck::is_letter(word[1]) &&
        word.find('(') == std::string::npos) {
      refuse_flag(word, flags);
    }
  }
  po::parsed_options parsed =
      po::command_line_parser(words)
          .options(flags)
          .style(po::command_line_style::unix_style & ~po::command_line_style::allow_guessing)
          .extra_style_parser([&](std::vector<std::string>& rest) { return take_setting(rest, line); })
          .allow_unregistered()
          .run();
  for (const po::option& option : parsed.options) {
    if (option.position_key >= 0) {
      decks.push_back(option.value.at(0));
    } else if (option.string_key == "override" && option.original_tokens.empty()) {
      line.overrides.push_back(option.value.at(0));
    } else if (option.unregistered) {
      refuse_flag(option.original_tokens.at(0), flags);
    }
  }
  po::variables_map values;
  po::store(parsed, values);
  po::notify(values);
}

}  // namespace

CommandLine parse_command_line(int argc, const char* const* argv) {
  const std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  const auto divider = std::find(words.begin(), words.end(), "--");
  CommandLine line;
  if (divider != words.end()) line.petsc_options.assign(divider + 1, words.end());
  std::vector<std::string> decks;
  try {
    read_words({words.begin(), divider}, line, decks);
  } catch (const po::error& error) {
    throw InputError(fmt::format("command line: {}", error.what()));
  }
  if (line.help || line.version) return line;
  if (decks.empty()) throw InputError(fmt::format("no deck is given. Usage: {}; --help says more", usage));
  if (decks.size() > 1) {
    throw InputError(fmt::format(
        "command line: one deck is expected, but there are {} and {}; {}", shown(decks[0]), shown(decks[1]),
        line.restart ? "name a checkpoint as --restart=FILE"
                     : "write a key as --section.key=value, in quotes if it has blanks"));
  }
  if (line.restart && line.restart_file.empty() && line.overwrite) {
    throw InputError(
        "command line: --restart keeps the earlier run and --overwrite replaces it; give one of them");
  }
  line.deck = decks.front();
  return line;
}

std::string help_text() {
  CommandLine unused;
  std::ostringstream text;
  text << "Devia solves the Vlasov-Poisson-Landau and -BGK equations with deviational particles.\n\n"
       << "Usage: [mpirun -n N | srun] " << usage << "\n\n"
       << describe_flags(unused) << '\n'
       << describe(deck::keys()) << '\n'
       << "In the deck, --section.key=value is the line \"key = value\" under \"[section]\". Any number may "
          "be a\n"
          "constant formula, such as 4*pi. Each section [initial.NAME] takes the keys of [initial], and adds "
          "one\n"
          "more population. Each section [table.NAME] gives formulas a function NAME, from a file.\n\n"
          "Exit status: 0 finished; 2 bad input; 75 stopped early with a checkpoint; 1 any other failure.\n";
  return text.str();
}

std::map<std::string, std::string> deck::merge(const std::vector<Key>& keys,
                                               const std::vector<Entry>& overrides,
                                               const std::vector<Entry>& file) {
  const po::options_description description = describe(keys);
  po::variables_map values;
  for (const std::vector<Entry>* source : {&overrides, &file}) {  // the first to be stored wins
    po::parsed_options parsed(&description);
    for (const Entry& entry : *source) {
      if (!entry.name.starts_with("table."))
        parsed.options.emplace_back(entry.name, std::vector{entry.value});
    }
    po::store(parsed, values);
  }
  std::map<std::string, std::string> merged;
  for (const auto& [name, value] : values) merged[name] = value.as<std::string>();
  return merged;
}

}  // namespace devia
