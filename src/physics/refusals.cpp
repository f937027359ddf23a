#include "physics/refusals.hpp"

#include <fmt/format.h>

#include "physics/heating.hpp"
#include "physics/ions.hpp"
#include "physics/magnetic.hpp"

namespace devia {

std::string refusal(const Config& config, Method method) {
  if (method == Method::automatic || method == Method::harmonics) return "";
  const auto refuse = [&](const char* key, const char* what) {
    return fmt::format("{}: run.method = {} cannot take {}", config.where(key), name_of(method), what);
  };
  const bool ambipolar = config.field.model == FieldEquation::ambipolar;
  if (ambipolar && method != Method::hdp) return refuse("field.model", "an ambipolar field");
  if (config.source.hold_temperature && !ambipolar)
    return refuse("source.hold_temperature", "a held temperature, unless the field is ambipolar");
  if (method == Method::hdp && MagneticField::is_in(config) &&
      config.collisions.model == CollisionModel::bgk &&
      config.collisions.bgk_scheme != BgkScheme::exponential) {
    return refuse("collisions.bgk_scheme", "a magnetic field with any scheme but the exponential one");
  }
  if (method == Method::markers && Heating::is_in(config))
    return refuse("source.heating", "heating, which would spread f beyond the markers");
  return "";
}

bool turns_velocities(const Config& config) {
  return Ions::scatter_in(config) || MagneticField::is_in(config);
}

}  // namespace devia
