#pragma once

#include <memory>
#include <string>

#include "devia/core/vec3.hpp"

namespace devia {

/// A formula in x, y and z. Copies share one evaluator, so they belong to one thread.
class Expression {
 public:
  /// Throws InputError if `text` is no formula.
  explicit Expression(const std::string& text);

  double operator()(const Vec3& position) const;
  bool depends_on(int axis) const;
  /// The formula in one spelling, however it was typed.
  const std::string& text() const;

 private:
  struct Parser;
  std::shared_ptr<Parser> parser_;
};

}  // namespace devia
