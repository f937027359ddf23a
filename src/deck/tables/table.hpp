#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace devia::deck {

/// Values on a grid of one to three axes, as a function: a cubic between the points that never leaves the
/// range of its two neighbours (Fritsch and Butland, SIAM J. Sci. Stat. Comput. 5, 300, 1984).
class Table {
 public:
  struct Axis {
    std::vector<double> points;  ///< rising; one that stands twice makes a jump
    double spacing = 0;          ///< of a mesh; 0 for columns of text
  };

  /// Where the values came from. It is no part of the function.
  struct Origin {
    std::string file;
    std::string selection;  ///< the value of `columns` or `mesh`; empty for the default
    std::int64_t lowest_line = 0;
    std::int64_t highest_line = 0;
  };

  /// The last axis runs fastest in `values`.
  Table(std::vector<Axis> axes, std::vector<double> values, Origin origin);

  /// The end values hold for one spacing beyond each end. Further out it is NaN.
  double operator()(std::span<const double> point) const;
  /// Why the table has no value at `point`, beginning with its file and line.
  std::string fault_at(std::span<const double> point) const;

  const std::vector<Axis>& axes() const { return axes_; }
  const std::vector<double>& values() const { return values_; }
  const Origin& origin() const { return origin_; }
  bool is_mesh() const { return axes_.front().spacing > 0; }
  /// A CRC-32 of the points and the values.
  std::uint32_t checksum() const { return checksum_; }

  /// As bytes for another rank, and back.
  std::string packed() const;
  static Table unpacked(std::string_view bytes);

 private:
  bool reaches(std::size_t axis, double x) const;
  double interpolate(std::size_t axis, std::size_t row, std::span<const double> point) const;

  std::vector<Axis> axes_;
  std::vector<double> values_;
  Origin origin_;
  std::uint32_t checksum_ = 0;
};

/// Beyond this size, the difference of two numbers may overflow.
constexpr double largest_in_table = 1e300;

}  // namespace devia::deck
