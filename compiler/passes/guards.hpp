// Clause selection as data. The heads and guards of a predicate become rows of primitive tests on values
// that all its clauses share, so that a decision tree can make each test once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/term/arithmetic.hpp"
#include "front/normal_form.hpp"

namespace kl1::passes {

using front::Expr;
using ValueId = std::size_t;
using TestId = std::size_t;
struct SharedBody;
struct Table;

/// What is known of a term.
enum class Type : std::uint8_t { Any, Bound, Integer, Float };

/// A set of bound terms that their top word tells from all others.
struct Shape {
  enum class Kind : std::uint8_t {
    Bound,
    Atomic,
    AnyInteger,
    AnyAtom,
    AnyFloat,
    // The exact shapes.
    Integer,  ///< `number`
    Atom,     ///< `name`
    List,
    Functor,  ///< `name`/`number`
    Tuple,    ///< of `number` elements
  };
  Kind kind = Kind::Bound;
  std::int64_t number = 0;
  std::string name;

  [[nodiscard]] bool is_exact() const { return kind >= Kind::Integer; }
  /// Whether a term whose most exact known shape is `found` has this one.
  [[nodiscard]] bool covers(const Shape& found) const;
  auto operator<=>(const Shape&) const = default;
};

struct Value {
  enum class Kind : std::uint8_t {
    Argument,    ///< The goal's argument `number`.
    Part,        ///< Part `number` of operand 0, once that is known to have `shape`.
    Integer,     ///< `number`
    Float,       ///< `number` holds its bits.
    Arithmetic,  ///< Operator `number` on the operands, whose types have been tested.
    Priority,    ///< The goal's own.
    Output,      ///< Output `number` of the test `test`.
    Index,       ///< The ClauseIndex of table `number`.
    Body,        ///< Which of the bodies of table `number` its clause numbered operand 0 has.
  };
  Kind kind = Kind::Argument;
  Type type = Type::Any;
  std::int64_t number = 0;
  std::vector<ValueId> operands;
  Shape shape;
  TestId test = 0;

  auto operator<=>(const Value&) const = default;
};

/// For each variable of a clause, its value if the head or guard gives it one.
using Bindings = std::vector<std::optional<ValueId>>;

struct Test {
  enum class Kind : std::uint8_t {
    HasShape,  ///< Operand 0 has `shape`.
    // Relations between two numbers.
    Less,
    Equal,
    FloatLess,
    FloatLessOrEqual,
    FloatEqual,
    Divisor,  ///< Operand 0 is not zero.
    Helper,   ///< The guard helper `name` accepts the operands. Output 0 is its result.
    Library,  ///< The same for the guard or method `callee`. Output 0 is a tuple of its outputs.
    InlineC,  ///< The code `name` does not jump to its label. Its operands are inputs, or outputs of its own.
    Build,    ///< Always holds. Output 0 is `term`, whose variables are the operands in order, or operand 0.
  };
  Kind kind = Kind::HasShape;
  std::vector<ValueId> operands;
  Shape shape;
  std::string name;
  front::Name callee;
  const Expr* term = nullptr;  ///< Also the place of a Library test.

  auto operator<=>(const Test&) const = default;
};

struct Check {
  TestId test = 0;
  bool expected = true;

  auto operator<=>(const Check&) const = default;
};

/// A clause's body, and what its guard has established.
struct Commit {
  const front::Clause* clause = nullptr;
  Bindings bindings;
  std::map<ValueId, Type> types;
  const SharedBody* shared = nullptr;  ///< If the body serves several clauses of a table.
  ValueId number = 0;                  ///< Then, the number of the one that was found.
};

struct Row {
  std::vector<Check> checks;
  std::optional<std::size_t> commit;  ///< Nothing for `otherwise`.
};

struct Selection {
  std::vector<Value> values;  ///< The arguments come first.
  std::vector<Test> tests;
  std::vector<Commit> commits;
  std::vector<Row> rows;
  std::vector<front::SourceError> errors;
  std::vector<std::shared_ptr<const Table>> tables;

  [[nodiscard]] const Table& table_of(const Value& value) const {
    return *tables[static_cast<std::size_t>(value.number)];
  }
};

/// The result refers to the predicate's clauses.
Selection select_clauses(const front::Predicate& predicate, bool with_tables);

/// Whether a guard is one of the compiler's own, which do nothing but test and compute.
bool is_pure_guard(const Expr& guard);

/// A ground pattern of more words is compared whole, since testing it part by part would only make much code.
inline constexpr std::size_t kLargestTested = 32;

/// The operator that an expression of the given type applies. Throws SourceError if there is none.
Operator operator_of(const Expr& expression, Number type);

bool is_ground(const Expr& expr);
/// The number of words that building the term would take, or more than `most`.
std::size_t size_of(const Expr& expr, std::size_t most);

}  // namespace kl1::passes
