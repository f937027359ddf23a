#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "devia/core/vec3.hpp"
#include "devia/deck/expression.hpp"
#include "devia/deck/units.hpp"

namespace devia {

namespace deck {
class Table;
}

enum class Method { hdp, pic, automatic, markers, harmonics };
enum class Loading { quiet, random };
enum class Boundary { periodic, reflecting };
enum class FieldSolver { automatic, fft, multigrid };
enum class FieldEquation { poisson, ambipolar };
enum class CollisionModel { none, landau, bgk };
enum class Kernel { automatic, langevin, fixed_angle, takizuka_abe, nanbu };
enum class BgkScheme { exponential, forward_euler, backward_euler };
enum class ResamplingBasis { automatic, burnett, fourier };

/// As a deck spells it.
std::string name_of(Method method);

/// The box. An axis beyond `dimensions` has one periodic cell of length 1.
struct Box {
  int dimensions = 1;
  Index3 cells{1, 1, 1};
  Vec3 length{1, 1, 1};
  std::array<Boundary, 3> boundary{Boundary::periodic, Boundary::periodic, Boundary::periodic};

  double spacing(int axis) const { return length[axis] / cells[axis]; }
  double cell_volume() const { return spacing(0) * spacing(1) * spacing(2); }
  Count cell_count() const { return Count{cells[0]} * cells[1] * cells[2]; }
  /// The global number of a cell; x runs fastest.
  Count number(const Index3& cell) const {
    return cell[0] + cells[0] * (cell[1] + Count{cells[1]} * cell[2]);
  }
  Index3 cell(Count number) const {
    return {static_cast<int>(number % cells[0]), static_cast<int>(number / cells[0] % cells[1]),
            static_cast<int>(number / cells[0] / cells[1])};
  }
  bool operator==(const Box&) const = default;
};

/// One drifting Maxwellian of the initial state, with a temperature for each axis.
struct Population {
  std::string section = "initial";  ///< "initial" or "initial.NAME"
  Expression density{"1"};
  std::array<Expression, 3> velocity{Expression{"0"}, Expression{"0"}, Expression{"0"}};
  std::array<Expression, 3> temperature{Expression{"1"}, Expression{"1"}, Expression{"1"}};
};

/// A validated deck, in normalised numbers whatever the deck's units. An empty optional stands for `auto` or
/// `none`.
struct Config {
  struct Run {
    Method method = Method::automatic;
    std::uint64_t seed = 1;
    std::optional<double> wall_time;  ///< seconds
    bool balance = true;              ///< move the ranks' ranges by cost
  } run;
  Box grid;
  struct Time {
    double end = 0;
    std::optional<double> step;
  } time;
  std::vector<Population> initial;
  struct Field {
    double strength = 1;
    FieldSolver solver = FieldSolver::automatic;
    std::array<Expression, 3> applied{Expression{"0"}, Expression{"0"}, Expression{"0"}};
    FieldEquation model = FieldEquation::poisson;
    /// The cyclotron frequency, eB/m.
    std::array<Expression, 3> magnetic{Expression{"0"}, Expression{"0"}, Expression{"0"}};
  } field;
  struct Collisions {
    CollisionModel model = CollisionModel::none;
    double coefficient = 0;  ///< A
    double frequency = 0;    ///< μ
    Kernel kernel = Kernel::automatic;
    BgkScheme bgk_scheme = BgkScheme::exponential;
    /// The factor in space on A, for both kinds of collision. Empty where it is 1 throughout.
    std::optional<Expression> coulomb_log_ratio;
    /// ln Λ of an SI deck. A holds it already, so only reports need it.
    std::optional<Expression> coulomb_log;
  } collisions;
  struct Particles {
    std::optional<double> weight;
    double per_cell = 4000;
    std::optional<double> coarse_ratio;
    Loading loading = Loading::quiet;
    bool fluid_switch = true;
  } particles;
  struct Resampling {
    ResamplingBasis basis = ResamplingBasis::automatic;
    int modes = 30;
    double threshold = 0.9;
    double margin = 1.1;
    std::optional<double> sync_interval;
  } resampling;
  struct Output {
    std::string directory;
    double interval = 0;
    bool phase_space = false;
    bool particles = false;
  } output;
  struct Checkpoint {
    std::optional<double> interval;
    int keep = 2;
    bool read_back = false;
  } checkpoint;

  /// The resolved deck: reading it gives this Config again.
  std::string text;
  /// Where each given key came from: "FILE:LINE", or "command line".
  std::map<std::string, std::string> origins;

  struct Ions {
    std::optional<Expression> charge;   ///< Z; without it the electrons do not scatter off the ions
    std::optional<Expression> density;  ///< n_b = Z n_i
  } ions;
  struct Source {
    Expression heating{"0"};        ///< power in a unit of volume
    bool hold_temperature = false;  ///< at its initial profile, by adding or removing Maxwellian heat
  } source;
  struct Harmonics {
    std::optional<int> degree;
    std::optional<int> speeds;
  } harmonics;

  Units units;
  /// The tables that formulas may call, by name.
  std::map<std::string, std::shared_ptr<const deck::Table>> tables;

  /// The start of a message about a key: "FILE:LINE: key", or "key" for one left at its default.
  std::string where(const std::string& key) const {
    const auto origin = origins.find(key);
    return origin == origins.end() ? key : origin->second + ": " + key;
  }
};

}  // namespace devia
