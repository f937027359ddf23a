// Answers questions about a deck with devia's own reader. It does not start MPI.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "deck/resolved.hpp"
#include "deck/text.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/command_line.hpp"
#include "devia/deck/deck.hpp"

namespace {

using namespace devia;

constexpr auto help = R"(Usage: devia-deck DECK [--section.key=value ...] [options]

Validates a deck as devia does, and prints each resolved key as "section.key = value".

  --get=KEY        print the value of one key
  --given          print the keys as the file spells them; only its syntax is checked
  --evaluate=KEY   print the key's formula at each point of the standard input
  --at=VARIABLES   the numbers of one point, as letters from xyzt; the default is x.
                   With none, the formula is a constant, and no input is read
  --formula=TEXT   with --evaluate: take TEXT in place of the key's value
  --binary         with --evaluate: read and write float64 in this machine's byte order
  --name=PATH      read DECK as if it lay at PATH

Exit status: 0 done; 2 bad input; 1 any other failure.
)";
constexpr std::string_view variable_names = "xyzt";

/// The options of this program, and the rest of the command line as devia reads it.
struct Request {
  std::map<std::string, std::string> options;
  CommandLine line;

  bool has(const std::string& option) const { return options.contains(option); }
  std::string value(const std::string& option, const std::string& fallback) const {
    return has(option) ? options.at(option) : fallback;
  }
};

void check_options(const Request& request) {
  if (request.options.count("--get") + request.options.count("--given") +
          request.options.count("--evaluate") >
      1) {
    throw InputError("command line: give one of --get, --given and --evaluate");
  }
  for (const char* option : {"--at", "--formula", "--binary"}) {
    if (request.has(option) && !request.has("--evaluate")) {
      throw InputError(fmt::format("command line: {} needs --evaluate=KEY", option));
    }
  }
  if (request.has("--given") && !request.line.overrides.empty()) {
    throw InputError("command line: --given prints the file's own keys, and takes no others");
  }
  const std::string variables = request.value("--at", "");
  if (variables.find_first_not_of(variable_names) != std::string::npos ||
      std::set(variables.begin(), variables.end()).size() != variables.size()) {
    throw InputError(
        fmt::format("command line: --at takes each of x, y, z and t at most once, as in "
                    "--at=xt, but is {}",
                    deck::shown(variables)));
  }
}

Request read_request(int argc, const char* const* argv) {
  const std::set<std::string> switches{"--given", "--binary"};
  const std::set<std::string> settings{"--get", "--evaluate", "--at", "--formula", "--name"};
  Request request;
  std::vector<const char*> rest{"devia-deck"};
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i], name = word.substr(0, word.find('='));
    if (switches.contains(word)) {
      request.options[word] = "";
    } else if (!settings.contains(name)) {
      rest.push_back(argv[i]);
    } else if (word == name) {
      throw InputError(fmt::format("command line: {0} lacks its value; write {0}=VALUE", name));
    } else {
      request.options[name] = word.substr(name.size() + 1);
    }
  }
  if (rest.size() == 1) throw InputError("no deck is given; --help says more");
  request.line = parse_command_line(static_cast<int>(rest.size()), rest.data());
  check_options(request);
  return request;
}

void print_values(const std::vector<deck::Entry>& entries) {
  std::set<std::string> seen;
  for (const deck::Entry& entry : entries) {
    if (!seen.insert(entry.name).second) {
      throw InputError(fmt::format("{}: {}: given twice", entry.origin, entry.name));
    }
  }
  for (const deck::Entry& entry : entries) std::cout << entry.name << " = " << entry.value << '\n';
}

/// The points of the standard input: a line each, or float64 back to back.
class Points {
 public:
  Points(std::string variables, bool binary) : variables_(std::move(variables)), binary_(binary) {}

  /// x, y, z and t, or nothing after the last point. Without variables there is one point.
  std::optional<std::array<double, 4>> next() {
    ++count_;
    std::array<double, 4> numbers{}, point{};
    if (variables_.empty()) return count_ == 1 ? std::optional(point) : std::nullopt;
    if (!binary_) std::cin >> std::ws;
    if (std::cin.peek() == std::istream::traits_type::eof()) return std::nullopt;
    if (!(binary_ ? read_bytes(numbers) : read_line(numbers))) {
      throw InputError(fmt::format("standard input: point {} must have one number for each of --at={}",
                                   count_, variables_));
    }
    for (std::size_t i = 0; i < variables_.size(); ++i)
      point[variable_names.find(variables_[i])] = numbers[i];
    return point;
  }

 private:
  bool read_bytes(std::array<double, 4>& numbers) const {
    const auto bytes = static_cast<std::streamsize>(variables_.size() * sizeof(double));
    return std::cin.read(reinterpret_cast<char*>(numbers.data()), bytes).good();
  }

  bool read_line(std::array<double, 4>& numbers) const {
    std::string line, surplus;
    std::getline(std::cin, line);
    std::istringstream words(line);
    for (std::size_t i = 0; i < variables_.size(); ++i) words >> numbers[i];
    return !words.fail() && !(words >> surplus);
  }

  std::string variables_;
  bool binary_;
  Count count_ = 0;
};

void evaluate(const Config& config, const Request& request) {
  const std::string key = request.options.at("--evaluate"), variables = request.value("--at", "x");
  const Expression formula = deck::formula_in(
      config, key,
      request.has("--formula") ? request.options.at("--formula") : deck::resolved_value(config, key));
  for (int i = 0; i < 4; ++i) {
    const bool used = i < 3 ? formula.depends_on(i) : formula.depends_on_time();
    if (used && variables.find(variable_names[i]) == std::string::npos) {
      throw InputError(fmt::format("{}: depends on {}, but is asked for as {}", config.where(key),
                                   variable_names[i],
                                   variables.empty() ? "a constant" : "a function of " + variables));
    }
  }
  const bool binary = request.has("--binary");
  Points points(variables, binary);
  while (const auto point = points.next()) {
    const auto [x, y, z, t] = *point;
    const double value = formula({x, y, z}, t);
    if (binary) {
      std::cout.write(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      std::cout << fmt::format("{}\n", value);
    }
  }
}

void answer(const Request& request) {
  if (request.line.help || request.line.version) {
    std::cout << (request.line.help ? help : "devia-deck " DEVIA_VERSION "\n");
    return;
  }
  const std::string bytes = read_deck_file(request.line.deck),
                    name = request.value("--name", request.line.deck);
  if (request.has("--given")) {
    print_values(deck::read_ini(bytes, name).keys);
    return;
  }
  const Config config = parse_deck(bytes, name, request.line.overrides).config;
  if (request.has("--evaluate")) {
    evaluate(config, request);
  } else if (request.has("--get")) {
    std::cout << deck::resolved_value(config, request.options.at("--get")) << '\n';
  } else {
    print_values(deck::resolved_values(config));
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    std::ios::sync_with_stdio(false);
    std::cin.tie(nullptr);
    answer(read_request(argc, argv));
    if (!std::cout.flush()) throw RunError("cannot write to the standard output");
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "devia-deck: error: " << error.what() << '\n';
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}
