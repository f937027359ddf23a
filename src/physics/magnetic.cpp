#include "physics/magnetic.hpp"

namespace devia {

bool MagneticField::is_in(const Config& config) {
  return !std::ranges::all_of(config.field.magnetic, &Expression::is_zero);
}

MagneticField::MagneticField(const Config& config) {
  for (int a = 0; a < 3; ++a)
    components_.emplace_back(config, std::string("field.magnetic_") + "xyz"[a], config.field.magnetic[a]);
}

void MagneticField::describe(const Cell& cell, Medium& medium) const {
  for (int a = 0; a < 3; ++a) medium.magnetic[a] = components_[a].in_cell(cell.index).mean;
}

void MagneticField::check() const { std::ranges::for_each(components_, &Formula::check); }

}  // namespace devia
