#pragma once

#include <cmath>
#include <numbers>
#include <vector>

namespace devia::harmonics {

struct Node {
  double place;
  double weight;
};

/// Gauss and Legendre's points in (−1, 1), descending, with weights that sum to 1.
inline std::vector<Node> gauss_points(int count) {
  std::vector<Node> nodes;
  for (int k = 0; k < count; ++k) {
    double x = std::cos(std::numbers::pi * (k + 0.75) / (count + 0.5));
    double slope = 0;
    for (int newton = 0; newton < 6; ++newton) {
      double below = 1;
      double p = x;
      for (int l = 1; l < count; ++l) {
        const double above = ((2 * l + 1) * x * p - l * below) / (l + 1);
        below = p;
        p = above;
      }
      slope = count * (x * p - below) / (x * x - 1);
      x -= p / slope;
    }
    nodes.push_back({x, 1 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

}  // namespace devia::harmonics
