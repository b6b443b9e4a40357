// Code that makes, tests and takes apart terms.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <utility>

#include "core/term/arithmetic.hpp"
#include "lower/builder.hpp"
#include "lower/unit.hpp"

namespace kl1::lower {

using front::Expr;
using passes::Type;

/// A term at compile time.
struct Datum {
  Operand operand;
  Type type = Type::Any;
  bool is_unboxed = false;  ///< The operand is a machine float.
};

/// A word that is yet to be filled.
struct Cell {
  Operand base;
  Word index = 0;
};

/// How a term under construction gets its variables.
struct Variables {
  /// May give nothing, unless `is_needed`; then `defer` is told of the cell to fill later.
  std::function<std::optional<Datum>(const Expr&, bool is_needed)> value;
  std::function<void(const Expr&, Cell)> defer;
};

class TermBuilder : public Builder {
 public:
  TermBuilder(ir::Function& function, UnitBuilder& unit, const Version& version)
      : Builder(function), unit_(unit), version_(version) {}

  UnitBuilder& unit() { return unit_; }
  [[nodiscard]] const Version& version() const { return version_; }
  /// Whether to call the runtime for what could be done inline.
  [[nodiscard]] bool is_compact() const {
    return version_.is_traced || unit_.analysis(version_.predicate).allowance == 0;
  }
  Operand site(const front::Name& name, front::Position position, image::Items expression = {}) {
    if (site_finder_) return site_finder_(name, position, expression);
    return unit_.reference(name, version_.predicate, position, std::move(expression));
  }
  using SiteFinder = std::function<Operand(const front::Name&, front::Position, const image::Items&)>;
  /// For a body that several clauses share. Null ends it.
  void find_sites_with(SiteFinder finder) { site_finder_ = std::move(finder); }

  /// Whether there has been an allocation since this was last asked.
  bool take_allocated() { return std::exchange(has_allocated_, false); }
  void set_allocated(bool has_allocated) { has_allocated_ = has_allocated; }
  Operand allocate(std::size_t words);

  static Operand integer(std::int64_t value) {
    return number(static_cast<Word>(value) << abi::kIntegerShift);
  }
  Operand atom(const std::string& name);
  Operand header(const passes::Shape& shape);
  Operand new_variable();
  Operand term(const Datum& datum);
  /// Of a datum that is known to be a float.
  Operand machine_float(const Datum& datum);
  Datum build(const Expr& expr, const Variables& variables);
  /// Adds the items that make a term, and lists the variables that it meets.
  void add_items(const Expr& expr, image::Items& items, std::vector<const Expr*>& variables);
  /// The address of a goal record with its link and priority unset.
  Operand goal_record(Operand predicate, std::span<const Operand> arguments);

  Condition has_tag(Operand word, Word tag);
  Condition is_integer(Operand word);
  /// Dereferences the local `word` and goes on. Goes to `bound` if it was no variable in the first place.
  void dereference(Operand word, BlockId unbound, BlockId bound);
  /// For a local `word` that has failed some tests. While it is a bound variable, replaces it by its content
  /// and repeats them with `test`, which goes on if they fail.
  void retest_through_variables(Operand word, BlockId unbound, BlockId failed,
                                const std::function<void()>& test);
  /// Goes on only if the term is bound, and gives its value in a new local.
  Operand require_bound(Operand term, BlockId otherwise);
  /// Goes on only if the datum, once dereferenced, is a number of the type. Gives the machine value.
  Operand require_number(const Datum& datum, Number type, const std::function<BlockId()>& otherwise);

  /// Integers are tagged, and floats are not. A divisor must not be zero.
  Operand apply(Operator op, Operand left, Operand right);

  /// Gives the arguments for the registers, and spills the rest.
  std::vector<Operand> pass(std::span<const Operand> arguments);
  void call_predicate(Operand predicate, std::span<const Operand> arguments);

 private:
  Datum build_from_template(const Expr& expr, const Variables& variables);
  Operand truncate(Operand value);
  Operand divide(Operand left, Operand right, bool gives_remainder);
  Operand power(Operand base, Operand exponent);

  UnitBuilder& unit_;
  const Version& version_;
  bool has_allocated_ = false;
  SiteFinder site_finder_;
};

}  // namespace kl1::lower
