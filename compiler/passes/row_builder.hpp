// Builds one row of a Selection: patterns and arithmetic as primitive tests.
#pragma once

#include <map>
#include <set>
#include <span>

#include "passes/guards.hpp"

namespace kl1::passes {

/// Gives equal values, and equal tests, one number.
class SelectionTable {
 public:
  explicit SelectionTable(Selection& selection) : selection_(selection) {}

  ValueId add(const Value& value) { return intern(value, selection_.values, values_); }
  TestId add(const Test& test) { return intern(test, selection_.tests, tests_); }
  [[nodiscard]] const Value& operator[](ValueId value) const { return selection_.values[value]; }
  [[nodiscard]] Test& test(TestId test) const { return selection_.tests[test]; }

 private:
  template <class T>
  static std::size_t intern(const T& item, std::vector<T>& items, std::map<T, std::size_t>& numbers) {
    const auto [entry, is_new] = numbers.try_emplace(item, items.size());
    if (is_new) items.push_back(item);
    return entry->second;
  }

  Selection& selection_;
  std::map<Value, ValueId> values_;
  std::map<Test, TestId> tests_;
};

class RowBuilder {
 public:
  struct Step {
    ValueId key;
    std::size_t check;  ///< The position of its search among the checks.
  };

  RowBuilder(SelectionTable& table, const front::Clause& clause)
      : table_(table), commit_{&clause, Bindings(clause.variables)} {}
  /// For the choice of a table, where matching the variable of a step searches `index`.
  RowBuilder(SelectionTable& table, const Table& searched, ValueId index);

  SelectionTable& table() { return table_; }
  /// The first variable in the term that has no value yet, or null.
  [[nodiscard]] const Expr* unknown_variable(const Expr& expr) const;

  /// Requires the value to match the pattern, whose new variables get their values.
  void match(const Expr& pattern, ValueId value);
  /// The value of a term whose variables all have one.
  ValueId term(const Expr& expr);
  /// The same, required to have a shape.
  ValueId term(const Expr& expr, Shape::Kind shape) { return require(term(expr), {shape}); }
  ValueId number(const Expr& expression, Number type);
  ValueId integer(std::int64_t value) { return table_.add({Value::Kind::Integer, Type::Integer, value}); }

  /// Gives the value to take parts from.
  ValueId require(ValueId value, const Shape& shape);
  TestId check(const Test& test, bool expected = true);
  ValueId output(TestId test, Type type, std::int64_t index = 0) {
    return table_.add({.kind = Value::Kind::Output, .type = type, .number = index, .test = test});
  }
  ValueId helper(std::string name, std::vector<ValueId> operands, Type result) {
    return output(
        check({.kind = Test::Kind::Helper, .operands = std::move(operands), .name = std::move(name)}),
        result);
  }
  ValueId part(ValueId whole, const Shape& shape, std::size_t index) {
    return table_.add({Value::Kind::Part, Type::Any, static_cast<std::int64_t>(index), {whole}, shape});
  }

  std::vector<Check>& checks() { return checks_; }
  Commit& commit() { return commit_; }
  /// Those made so far, and what the last of them gave.
  [[nodiscard]] std::span<const Step> steps() const { return steps_; }
  [[nodiscard]] ValueId place() const { return place_; }

 private:
  void search(ValueId key);
  /// Arithmetic is done again by each test that needs it, so a long chain of results is stored on the way.
  ValueId keep_if_costly(ValueId sum);
  void match_values(ValueId left, ValueId right);
  void match_parts(const Expr& pattern, ValueId value);
  [[nodiscard]] Type type_of(ValueId value) const;

  SelectionTable& table_;
  std::vector<Check> checks_;
  std::set<Check> made_;  ///< The same checks, for finding one.
  Commit commit_;
  std::map<ValueId, std::size_t> costs_;  ///< The operations that each arithmetic value takes.
  const Table* searched_ = nullptr;
  ValueId index_ = 0;
  ValueId place_ = 0;
  std::vector<Step> steps_;
};

/// Adds the tests of a head and of one alternative of its guard. Throws SourceError for a mistake in them.
void add_tests(RowBuilder& row, const std::vector<Expr>& head, const std::vector<Expr>& guards);

}  // namespace kl1::passes
