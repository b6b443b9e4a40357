// The body built-ins that only compute outputs from inputs. Compiled code does their work itself when the
// inputs are ready and right, and calls the built-in otherwise.
#pragma once

#include <cstdint>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::passes {

struct Computation {
  enum class Kind : std::uint8_t { None, Arithmetic, Size, Element, Argument, Update, Exchange };
  Kind kind = Kind::None;
  std::vector<std::size_t> outputs;  ///< Positions among the goal's arguments.
};

inline Computation computation_of(const front::Goal& goal) {
  using enum Computation::Kind;
  if (goal.kind == front::Goal::Kind::Arithmetic) return {Arithmetic, {0}};
  const auto& [module, name, arity] = goal.callee;
  if (goal.pragma || goal.target || (module != "builtin" && module != "generic")) return {};
  const bool is_method = module == "generic";
  const bool reads = is_method ? name == "element" : name == "vector_element" || name == "string_element";
  const bool writes =
      is_method ? name == "set_element" : name == "set_vector_element" || name == "set_string_element";
  if (is_method && name == "size" && arity == 2) return {Size, {1}};
  if (!is_method && name == "arg" && arity == 3) return {Argument, {2}};
  if (reads && arity == 3) return {Element, {2}};
  if (writes && arity == 4) return {Update, {3}};
  if (writes && arity == 5) return {Exchange, {2, 4}};
  return {};
}

}  // namespace kl1::passes
