#include "deck/conditions.hpp"

#include <algorithm>

namespace devia::deck {
namespace {

/// "key = value" if an earlier key has that value, or with `unless` if it has another; else nothing.
std::string when(const Settings& earlier, const std::string& key, const std::string& value,
                 bool unless = false) {
  const auto found = earlier.find(key);
  return found == earlier.end() || (found->second == value) == unless ? "" : key + " = " + found->second;
}
std::string unless(const Settings& earlier, const std::string& key, const std::string& value) {
  return when(earlier, key, value, true);
}
std::string first_of(const std::vector<std::string>& settings) {
  const auto found = std::ranges::find_if_not(settings, &std::string::empty);
  return found == settings.end() ? "" : *found;
}

}  // namespace

Condition only_for(const char* model) {
  return [model](const Settings& earlier) { return unless(earlier, "collisions.model", model); };
}

std::string only_for_hdp(const Settings& earlier) { return unless(earlier, "run.method", "hdp"); }

std::string with_harmonics(const Settings& earlier) { return when(earlier, "run.method", "harmonics"); }

std::string with_markers(const Settings& earlier) {
  return first_of({when(earlier, "run.method", "markers"), with_harmonics(earlier)});
}

std::string without_harmonics(const Settings& earlier) {
  return when(earlier, "run.method", "auto").empty() ? unless(earlier, "run.method", "harmonics") : "";
}

std::string with_ambipolar(const Settings& earlier) { return when(earlier, "field.model", "ambipolar"); }

std::string with_si(const Settings& earlier) { return when(earlier, "units.system", "si"); }

std::string without_own_strength(const Settings& earlier) {
  return first_of({with_ambipolar(earlier), with_si(earlier)});
}

std::string without_coefficient(const Settings& earlier) {
  return first_of({only_for("landau")(earlier), with_si(earlier)});
}

std::string without_coulomb_log(const Settings& earlier) {
  return with_si(earlier).empty() ? "units.system = normalised" : only_for("landau")(earlier);
}

std::string ions_with_ambipolar(const Settings& settings) {
  if (settings.at("ions.density").empty() || with_ambipolar(settings).empty()) return "";
  return "cannot be given with field.model = ambipolar, where the ions' density is the initial one";
}

Condition only_for_particles(const char* model) {
  return [model](const Settings& earlier) {
    return first_of({only_for(model)(earlier), with_markers(earlier)});
  };
}

std::string without_coarse_particles(const Settings& earlier) {
  return first_of(
      {when(earlier, "collisions.kernel", "langevin"), only_for_hdp(earlier), only_for("landau")(earlier)});
}

std::string with_fixed_weight(const Settings& earlier) {
  return unless(earlier, "particles.weight", "auto").empty() ? with_harmonics(earlier)
                                                             : "a fixed particles.weight";
}

std::string without_fourier(const Settings& earlier) {
  return first_of({only_for_hdp(earlier), unless(earlier, "resampling.basis", "fourier")});
}

std::string langevin_with_pic(const Settings& settings) {
  if (settings.at("collisions.kernel") != "langevin" || settings.at("run.method") != "pic") return "";
  return "langevin needs run.method = hdp; with pic, take auto, fixed-angle, takizuka-abe or nanbu";
}

}  // namespace devia::deck
