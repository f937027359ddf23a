#include "devia/io/summary.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <type_traits>

#include "io/files.hpp"

namespace devia {
namespace {

using Json = nlohmann::ordered_json;

template <class Self, class Visit>
void for_each_entry(Self& summary, const Visit& visit) {
  visit("status", summary.status);
  visit("reason", summary.reason);
  visit("steps", summary.steps);
  visit("time", summary.time);
  visit("ranks", summary.ranks);
  visit("simd", summary.simd);
  visit("submissions", summary.cost.submissions);
  visit("wall_seconds", summary.cost.wall_seconds);
  visit("cpu_seconds", summary.cost.cpu_seconds);
  visit("particle_steps", summary.particle_steps);
  visit("peak_memory_bytes", summary.cost.peak_memory_bytes);
}

}  // namespace

Cost& Cost::operator+=(const Cost& later) {
  submissions += later.submissions;
  wall_seconds += later.wall_seconds;
  cpu_seconds += later.cpu_seconds;
  peak_memory_bytes = std::max(peak_memory_bytes, later.peak_memory_bytes);
  for (std::size_t i = 0; i < phases.size(); ++i) phases[i] += later.phases[i];
  return *this;
}

void write_summary(const std::filesystem::path& path, const Summary& summary) {
  Json json;
  for_each_entry(summary, [&](const char* name, const auto& value) { json[name] = value; });
  for (std::size_t i = 0; i < phase_names.size(); ++i) {
    json["phases"][std::string(phase_names[i])] = summary.cost.phases[i];
  }
  json["method"] = summary.method;
  json["noise"] = {{"E", summary.noise.electric_field}, {"heat_flux", summary.noise.heat_flux}};
  if (summary.degree > 0) json["harmonics"] = {{"degree", summary.degree}, {"speeds", summary.speeds}};
  json["version"] = DEVIA_VERSION;
  // A reason may quote a path, which need not be UTF-8.
  replace_text(path, json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
}

std::optional<Summary> parse_summary(const std::string& text) {
  try {
    const Json json = Json::parse(text);
    Summary summary;
    for_each_entry(summary, [&](const char* name, auto& value) { json.at(name).get_to(value); });
    for (std::size_t i = 0; i < phase_names.size(); ++i) {
      summary.cost.phases[i] = json.at("phases").value(std::string(phase_names[i]), 0.0);
    }
    summary.method = json.value("method", "");  // release 1.0 wrote neither of these
    const Json noise = json.value("noise", Json::object());
    summary.noise = {noise.value("E", 0.0), noise.value("heat_flux", 0.0)};
    return summary;
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace devia
