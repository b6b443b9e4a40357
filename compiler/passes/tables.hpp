// Finds the long runs of clauses whose heads and guards differ only in constants. Such a run is compiled as
// one clause that looks its keys up, and its bodies as one for each outline, which reads its constants from
// columns. So a fact costs data and no code.
//
//   p(a, N, R) :- N >= 0, N < 10 | R = x.            p(Key, N, R) :- Range := N | R = Column.
//   p(b, N, R) :- N >= 5, N < 20 | R = y.     =>       entries: a, 0 to 9 -> 0;  b, 5 to 19 -> 1;  ...
//   ...                                                Column: x, y, ...
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "passes/guards.hpp"

namespace kl1::passes {

/// The clauses of a table whose bodies have one outline.
struct SharedBody {
  struct Column {
    std::size_t variable;
    Type type;
    std::vector<const Expr*> constants;  ///< One for each clause.
  };
  std::vector<const front::Clause*> clauses;
  std::size_t first = 0;  ///< The clauses' numbers in the table count from here.
  /// With a variable for each column, if there are several clauses. Each goal has a place in each of them, so
  /// here the column of its position is just its index.
  front::Clause clause;
  std::vector<Column> columns;
};

struct Table {
  /// One step of the search, which matches a variable of `choice`.
  enum class Step : std::uint8_t {
    Key,    ///< Its keys have no parts.
    Term,   ///< Some have, so it may wait for a part.
    Range,  ///< Only ever the last.
  };
  struct Entry {
    std::vector<const Expr*> keys;
    std::int64_t low;
    std::int64_t high;
    std::size_t number = 0;
  };

  std::span<const front::Clause> clauses;
  /// The first of the clauses with the same outline, of which an `otherwise` may keep some out.
  const front::Clause* first_alike = nullptr;
  front::Clause choice;  ///< The head and the guard. Its last variables are those of the steps, in order.
  std::vector<Step> steps;
  std::vector<Entry> entries;  ///< One for each clause.
  std::vector<SharedBody> bodies;
};

/// In the order of the clauses.
std::vector<std::shared_ptr<const Table>> find_tables(const front::Predicate& predicate);

}  // namespace kl1::passes
