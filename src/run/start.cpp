#include "run/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "deck/parse.hpp"
#include "deck/text.hpp"
#include "devia/core/parallel.hpp"
#include "devia/deck/deck.hpp"
#include "io/files.hpp"
#include "run/changes.hpp"
#include "run/shared_deck.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

constexpr double lock_patience = 5;  // seconds

/// Collective. Empty if there is no such file.
std::string shared_text(const fs::path& path, MPI_Comm comm) {
  return from_root(comm, [&] { return is_present(path) ? read_text(path) : ""; });
}

std::optional<Summary> stored_summary(const Directory& directory, MPI_Comm comm) {
  return parse_summary(shared_text(directory.summary(), comm));
}

bool same_file(const fs::path& first, const fs::path& second) {
  std::error_code missing;
  return fs::equivalent(first, second, missing);
}

bool true_on_root(MPI_Comm comm, const std::function<bool()>& test) {
  return !from_root(comm, [&] { return test() ? "yes" : ""; }).empty();
}

}  // namespace

void require_vacant(const Directory& directory) {
  if (!directory.holds_run()) return;
  throw InputError(
      fmt::format("output.directory: {} holds an earlier run; give --restart to go on with it, or "
                  "--overwrite to replace it",
                  directory.path().string()));
}

Planner::Planner(const CommandLine& command, MPI_Comm comm, Console& console)
    : command_(command),
      comm_(comm),
      console_(console),
      deck_bytes_(from_root(comm, [&] { return read_deck_file(command.deck); })) {
  const auto source = [&](const deck::TableRequest& request) {
    std::vector<fs::path> earlier_runs;
    if (!command.restart_file.empty())
      earlier_runs.push_back(fs::absolute(command.restart_file).parent_path().parent_path());
    if (command.restart)
      earlier_runs.emplace_back(deck::output_directory(deck_bytes_, command.deck, command.overrides));
    return files_or_copies(earlier_runs)(request);
  };
  Deck deck = parse_together(deck_bytes_, command.deck, command.overrides, source, comm);
  for (const std::string& warning : deck.warnings) console.warn(warning);
  config_ = std::move(deck.config);
}

Start Planner::plan(Directory& directory) {
  if (!command_.check) on_root(comm_, [&] { require_usable(directory); });
  if (!command_.restart) return {config_, std::nullopt, false, false, {}};
  Start start = command_.restart_file.empty() ? from_newest(directory) : from_file(directory);
  if (const auto summary = stored_summary(directory, comm_); summary && start.keeps_output) {
    start.earlier = summary->cost;
  }
  return start;
}

void Planner::reject(const Checkpoint& checkpoint, const DamagedCheckpoint& damage) {
  if (!command_.restart_file.empty()) throw InputError(damage.what());
  console_.warn(damage.what());
  rejected_.push_back(checkpoint.path());
}

void Planner::require_usable(Directory& directory) const {
  const std::string key = config_.where("output.directory");
  if (is_present(directory.path()) && !fs::is_directory(directory.path())) {
    throw InputError(fmt::format("{}: {} is a file, not a folder", key, directory.path().string()));
  }
  if (same_file(command_.deck, directory.deck()) && !is_present(directory.history())) {
    throw InputError(fmt::format("{}: the run would write its deck.ini over {}; choose another folder", key,
                                 command_.deck));
  }
  if (!command_.restart && !command_.overwrite) require_vacant(directory);
  directory.lock(lock_patience);
}

std::optional<Config> Planner::stored_config(const Directory& directory) const {
  const std::string text = shared_text(directory.deck(), comm_);
  try {
    return parse_stored(text, directory.deck().string(), config_);
  } catch (const ChangedTable&) {
    throw;
  } catch (const InputError&) {
    return std::nullopt;  // missing or edited; a checkpoint has its own copy
  }
}

std::optional<Checkpoint> Planner::newest_checkpoint(const Directory& directory) const {
  const Series series = directory.checkpoints();
  std::vector<Count> steps;
  on_root(comm_, [&] { steps = series.steps(); });
  for (bool damaged = false;; damaged = true) {
    const fs::path path =
        from_root(comm_, [&] { return steps.empty() ? "" : series.file(steps.back()).string(); });
    if (path.empty() && !damaged) return std::nullopt;
    if (path.empty()) {
      throw InputError(
          fmt::format("--restart: no checkpoint in {} is whole; give --overwrite instead to start afresh",
                      series.folder.string()));
    }
    if (!steps.empty()) steps.pop_back();
    try {
      if (std::ranges::find(rejected_, path) == rejected_.end()) return Checkpoint(path, comm_);
    } catch (const DamagedCheckpoint& damage) {
      console_.warn(fmt::format("{}; trying the one before it", damage.what()));
    }
  }
}

Start Planner::from_newest(const Directory& directory) const {
  const std::optional<Summary> summary = stored_summary(directory, comm_);
  const bool finished = summary && summary->status == "finished";
  if (finished) {
    const std::optional<Config> stored = stored_config(directory);
    if (stored) require_same_plasma(*stored, config_, directory.deck().string());
    if (in_deck(config_.time.end) <= summary->time) return {config_, std::nullopt, true, true, {}};
  }
  if (std::optional<Checkpoint> checkpoint = newest_checkpoint(directory)) {
    Start start = from(std::move(*checkpoint));
    start.keeps_output = true;
    return start;
  }
  if (finished) {
    throw InputError(
        fmt::format("{}: the run in {} finished at t = {} without a checkpoint, so it cannot be extended; "
                    "give --overwrite "
                    "instead to run it from the start, and checkpoint.interval to have one at its end",
                    config_.where("time.end"), directory.path().string(), summary->time));
  }
  console_.say(fmt::format("There is no checkpoint in {}: starting afresh.", directory.path().string()));
  return {config_, std::nullopt, false, false, {}};
}

Start Planner::from_file(const Directory& directory) const {
  const fs::path file = command_.restart_file;
  Start start = from(Checkpoint(file, comm_));
  const bool own_file = true_on_root(
      comm_, [&] { return same_file(fs::absolute(file).parent_path(), directory.checkpoints().folder); });
  if (!own_file && !true_on_root(comm_, [&] { return directory.holds_run(); })) return start;

  const std::optional<Config> stored = stored_config(directory);
  if (!own_file && !(stored && changes_of_course(*stored, config_).empty())) {
    throw InputError(
        fmt::format("output.directory: {} holds another run than that of {}; choose another folder",
                    directory.path().string(), file.string()));
  }
  start.keeps_output = true;
  return start;
}

Start Planner::from(Checkpoint checkpoint) const {
  const std::string name = checkpoint.path().string();
  const Config stored = parse_stored(checkpoint.deck(), name, config_);
  for (const std::string& warning : require_same_plasma(stored, config_, name)) console_.warn(warning);
  if (config_.time.end < checkpoint.clock().time) {
    throw InputError(fmt::format("{}: {} is before the time of {}, {}", config_.where("time.end"),
                                 in_deck(config_.time.end), name, in_deck(checkpoint.clock().time)));
  }
  if (checkpoint.clock().method != Method::hdp && config_.particles.per_cell != stored.particles.per_cell) {
    throw InputError(fmt::format("{}: {} runs {}, whose count a restart cannot change",
                                 config_.where("particles.per_cell"), name,
                                 name_of(checkpoint.clock().method)));
  }
  Start start{config_, std::move(checkpoint), false, false, {}};
  std::vector<std::string> overrides = command_.overrides;
  if (!config_.origins.contains("output.interval") && config_.output.interval != stored.output.interval)
    overrides.push_back(fmt::format("output.interval={}", in_deck(stored.output.interval)));
  if (config_.run.method == Method::automatic && stored.run.method == Method::hdp) {
    std::erase_if(overrides,
                  [](const std::string& text) { return deck::plain(text).starts_with("run.method"); });
    overrides.emplace_back("run.method=hdp");
  }
  if (overrides != command_.overrides)
    start.config = deck::parse(deck_bytes_, command_.deck, overrides, tables_of(config_)).config;
  return start;
}

}  // namespace devia
