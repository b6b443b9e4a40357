// Puts the index and the columns of a table among the unit's constants, and makes the code that reads them.
#pragma once

#include <map>
#include <vector>

#include "lower/body.hpp"
#include "passes/tables.hpp"

namespace kl1::lower {

class TableData {
 public:
  explicit TableData(TermBuilder& builder) : builder_(builder) {}

  /// The table's ClauseIndex.
  Operand index(const passes::Table& table);
  /// Which of the table's bodies the clause with this number has.
  Operand body_of(const passes::Table& table, Operand number);

  /// Gives the variables of a body's columns their values, and makes the builder read the body's sites from
  /// columns too, so that a report names the place of the clause that was chosen.
  void enter(const passes::SharedBody& body, Operand number, std::vector<Origin>& origins);

 private:
  void add_constant(const Expr& constant, image::Items& items);
  /// Gives the slot of a column that has the `count` terms that the items make.
  Operand column(image::Items items, std::size_t count);
  Operand read(Operand column, Operand number, std::size_t first);

  TermBuilder& builder_;
  std::map<const passes::Table*, Operand> indexes_;
  std::map<const passes::Table*, Operand> body_columns_;
};

}  // namespace kl1::lower
