// A term as it was written: the reader's result, with the position of every part.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace kl1::syntax {

/// Both count from 1. A column counts characters, not bytes.
struct Position {
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

/// The reader refuses deeper terms, so code may recurse over an Expr. A list's elements are one level.
inline constexpr std::size_t kMaxNesting = 10000;

struct Expr {
  enum class Kind : std::uint8_t {
    Variable,  ///< `text` is its name; each "_" is a variable of its own
    Atom,      ///< `text` is its name; the empty list is the atom "[]"
    Integer,   ///< `integer`, which fits in 60 bits
    Float,     ///< `real`
    String,    ///< `text` holds its bytes
    Compound,  ///< `text` applied to one or more `args`; never '.'/2
    List,      ///< `args` are one or more elements and then the tail
    Vector,    ///< `args` are the elements
  };

  Kind kind = Kind::Atom;
  Position position;  ///< Of the first token, also for an infix operator.
  std::string text;
  std::int64_t integer = 0;
  double real = 0;
  std::vector<Expr> args;

  [[nodiscard]] bool is_variable() const { return kind == Kind::Variable; }
  [[nodiscard]] bool is_atom(std::string_view name) const { return kind == Kind::Atom && text == name; }
  [[nodiscard]] bool is_compound(std::string_view name, std::size_t arity) const {
    return kind == Kind::Compound && args.size() == arity && text == name;
  }
  [[nodiscard]] bool is_callable() const { return kind == Kind::Atom || kind == Kind::Compound; }
};

}  // namespace kl1::syntax
