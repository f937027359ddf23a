#pragma once

#include <memory>
#include <string>

#include "devia/core/vec3.hpp"

namespace devia {

/// A formula in x, y and z, and perhaps t. Copies share one evaluator, so they belong to one thread.
class Expression {
 public:
  enum class Variables { space, space_and_time };

  /// A formula in space. Throws InputError if `text` is none.
  explicit Expression(const std::string& text);
  Expression(const std::string& text, Variables variables);

  /// At t = 0.
  double operator()(const Vec3& position) const;
  double operator()(const Vec3& position, double time) const;
  bool depends_on(int axis) const;
  bool depends_on_time() const;
  /// Whether it is the constant 0.
  bool is_zero() const;
  /// The formula in one spelling, however it was typed.
  const std::string& text() const;

 private:
  struct Parser;
  std::shared_ptr<Parser> parser_;
};

}  // namespace devia
