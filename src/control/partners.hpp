#pragma once

#include "control/situation.hpp"

// The kernel: signed particles scatter off M itself, or off coarse particles, their partners.
namespace devia::control {

/// `particles.coarse_ratio`.
double partner_ratio(const Config& config);

/// Whether the deck asks for partners even near a Maxwellian.
bool always_needs_partners(const Situation& now);
bool needs_partners(const Situation& now);

/// Whether the most crowded cell has fewer partners than it should and could have.
bool short_of_partners(const Situation& now);

/// Whether there are no partners yet, or they have grown old.
bool renewal_is_due(const Situation& now, double dt);

/// Whether partners would soon be short again after a resampling that left this Peaks::signed_share.
bool lacks_margin(const Situation& now, double signed_share);

/// The weight of partners that are drawn now.
double partner_weight(const Situation& now);

}  // namespace devia::control
