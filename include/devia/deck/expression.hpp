#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "devia/core/vec3.hpp"

namespace devia {

namespace deck {
struct Vocabulary;
}

/// A formula in x, y and z, and perhaps t. Copies share one evaluator, so they belong to one thread.
class Expression {
 public:
  enum class Variables { space, space_and_time };

  /// A formula in space. Throws InputError if `text` is none.
  explicit Expression(const std::string& text);
  Expression(const std::string& text, Variables variables);
  /// One that may also name a deck's units and tables.
  Expression(const std::string& text, Variables variables, const deck::Vocabulary& vocabulary);
  /// `function`, which depends on whatever its `parts` depend on.
  Expression(const std::string& text, const std::vector<Expression>& parts,
             std::function<double(const Vec3& position, double time)> function);

  /// At t = 0.
  double operator()(const Vec3& position) const;
  double operator()(const Vec3& position, double time) const;
  /// Why the last value was NaN, if a table did not reach that far; else nothing.
  std::string fault() const;
  bool calls_table() const;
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
