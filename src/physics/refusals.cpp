#include "physics/refusals.hpp"

#include <fmt/format.h>

#include "physics/heating.hpp"
#include "physics/magnetic.hpp"

namespace devia {

std::string refusal(const Config& config, Method method) {
  if (method == Method::automatic || method == Method::harmonics) return "";
  const auto refuse = [&](const char* key, const char* what) {
    return fmt::format("{}: run.method = {} cannot take {}", config.where(key), name_of(method), what);
  };
  if (config.field.model == FieldEquation::ambipolar) return refuse("field.model", "an ambipolar field");
  if (config.ions.charge) return refuse("ions.charge", "ions that scatter");
  if (MagneticField::is_in(config)) return refuse("field.magnetic_z", "a magnetic field");
  if (Heating::is_in(config) && method != Method::hdp) return refuse("source.heating", "heating");
  return "";
}

}  // namespace devia
