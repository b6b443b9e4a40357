#include "passes/outlines.hpp"

#include <algorithm>
#include <bit>

#include "kl1/abi.hpp"
#include "passes/guards.hpp"

namespace kl1::passes {
namespace {

/// Whether a ground pattern is matched part by part, as ClauseIndex does it.
bool is_key(const Expr& constant) {
  const bool is_long_vector = constant.kind == Expr::Kind::Vector && constant.args.size() > abi::kMaxTuple;
  return size_of(constant, kLargestTested) <= kLargestTested && !is_long_vector &&
         !front::predicate_constant(constant) && std::ranges::all_of(constant.args, is_key);
}

bool is_bound_test(const Expr& test) {
  return std::ranges::any_of(std::initializer_list<std::string_view>{"<", ">", "=<", ">=", "=:="},
                             [&test](std::string_view name) { return test.is_compound(name, 2); });
}

class OutlineWriter {
 public:
  Outline take() { return std::move(outline_); }

  void add_pattern(const Expr& pattern) {
    if (is_ground(pattern)) return is_key(pattern) ? add_hole({&pattern}) : add_whole(pattern);
    add_top(pattern);
    if (pattern.is_variable()) head_variables_ = std::max(head_variables_, front::number_of(pattern) + 1);
    for (const Expr& part : pattern.args) add_pattern(part);
  }

  void add_test(const Expr& test) {
    add_top(test);
    for (const Expr& side : test.args) {
      const Expr& other = &side == test.args.data() ? test.args.back() : test.args.front();
      const bool fits = test.is_compound("=", 2) ? is_ground(side) && is_key(side)
                                                 : side.kind == Expr::Kind::Integer && is_bound_test(test);
      // The head's variables are numbered first.
      if (fits && other.is_variable() && front::number_of(other) < head_variables_) {
        add_hole({&side, &test});
      } else {
        add_whole(side);
      }
    }
  }

  void add_goal(const front::Goal& goal) {
    add_number(static_cast<std::uint64_t>(goal.kind));
    add_text(goal.callee.module);
    add_text(goal.callee.name);
    add_number(goal.args.size());
    add_text(goal.pragma ? goal.pragma->name : "");
    if (goal.pragma) add_argument(goal.pragma->argument);
    for (const Expr& argument : goal.args) {
      if (goal.kind == front::Goal::Kind::Arithmetic && &argument == &goal.args.back()) {
        add_expression(argument);
      } else {
        add_argument(argument);
      }
    }
  }

 private:
  void add_number(std::uint64_t number) { outline_.text.append(std::to_string(number)).push_back(' '); }
  void add_text(std::string_view text) {
    add_number(text.size());
    outline_.text += text;
  }
  void add_hole(const Outline::Hole& hole) {
    outline_.text += '#';
    outline_.holes.push_back(hole);
  }

  /// A variable's name does not matter, but having none does.
  void add_top(const Expr& expr) {
    add_number(static_cast<std::uint64_t>(expr.kind));
    add_text(expr.is_variable() && expr.text != "_" ? std::string_view() : expr.text);
    add_number(expr.kind == Expr::Kind::Float ? std::bit_cast<std::uint64_t>(expr.real)
                                              : static_cast<std::uint64_t>(expr.integer));
    add_number(expr.args.size());
  }

  void add_whole(const Expr& expr) {
    add_top(expr);
    for (const Expr& part : expr.args) add_whole(part);
  }

  void add_argument(const Expr& expr) {
    if (is_ground(expr)) return add_hole({&expr});
    add_top(expr);
    for (const Expr& part : expr.args) add_argument(part);
  }

  /// A hole becomes a variable, and so an argument of the goal, of which there can be only so many.
  void add_expression(const Expr& expr) {
    if (size_of(expr, abi::kMaxArity / 2) > abi::kMaxArity / 2) return add_whole(expr);
    if (expr.kind == Expr::Kind::Integer || expr.kind == Expr::Kind::Float) return add_hole({&expr});
    add_top(expr);
    for (const Expr& part : expr.args) add_expression(part);
  }

  Outline outline_;
  std::size_t head_variables_ = 0;
};

}  // namespace

std::optional<Outline> outline_of_choice(const front::Clause& clause) {
  if (clause.guards.size() > 1 || !std::ranges::all_of(clause.guards.front(), is_pure_guard))
    return std::nullopt;
  OutlineWriter writer;
  for (const Expr& pattern : clause.head) writer.add_pattern(pattern);
  for (const Expr& test : clause.guards.front()) writer.add_test(test);
  return writer.take();
}

Outline outline_of_body(const front::Clause& clause) {
  OutlineWriter writer;
  for (const front::Goal& goal : clause.body) writer.add_goal(goal);
  return writer.take();
}

bool is_same_constant(const Expr& left, const Expr& right) {
  return left.kind == right.kind && left.text == right.text && left.integer == right.integer &&
         std::bit_cast<std::uint64_t>(left.real) == std::bit_cast<std::uint64_t>(right.real) &&
         !front::predicate_constant(left) && std::ranges::equal(left.args, right.args, is_same_constant);
}

}  // namespace kl1::passes
