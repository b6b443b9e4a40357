// The body built-ins that only compute outputs from inputs. Compiled code does their work itself when the
// inputs are ready and right, and calls the built-in otherwise.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/term/arithmetic.hpp"
#include "front/normal_form.hpp"

namespace kl1::passes {

struct Computation {
  enum class Kind : std::uint8_t {
    None,
    Arithmetic,
    Size,
    Element,
    Argument,
    Update,    ///< A new version of a vector or a string.
    Exchange,  ///< The same, and its old element.
    // The tracer shows those from here on as goals.
    Functor,
    ExchangeArgument,
    StringShape,
    FloatMethod,  ///< The operator `op`.
    Helper,       ///< The runtime's `helper` takes the inputs and gives the outputs.
  };
  Kind kind = Kind::None;
  std::vector<std::size_t> outputs;  ///< Positions among the goal's arguments.
  std::string_view helper;
  Operator op = Operator::Add;

  [[nodiscard]] bool is_hidden_from_tracer() const { return kind != Kind::None && kind <= Kind::Exchange; }
};

Computation computation_of(const front::Goal& goal);

/// Whether the goal is one of those that a body runs before its unifications, such as `new_vector`.
bool creates_object(const front::Goal& goal);

}  // namespace kl1::passes
