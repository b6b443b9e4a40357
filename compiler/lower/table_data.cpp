#include "lower/table_data.hpp"

namespace kl1::lower {
namespace {

image::Item integer_item(std::integral auto value) {
  return {image::Item::Kind::Integer, static_cast<std::int64_t>(value)};
}

}  // namespace

void TableData::add_constant(const Expr& constant, image::Items& items) {
  std::vector<const Expr*> no_variables;
  builder_.add_items(constant, items, no_variables);
}

Operand TableData::column(image::Items items, std::size_t count) {
  items.push_back({image::Item::Kind::Compound, static_cast<std::int64_t>(count), "column"});
  return builder_.unit().constant(std::move(items));
}

Operand TableData::read(Operand column, Operand number, std::size_t first) {
  // A tagged number is twice the offset in bytes.
  const Operand offset = builder_.compute(Op::ShiftRightUnsigned, {number, ir::number(1)});
  return builder_.load(builder_.compute(Op::Add, {column, offset}), abi::kFunctorTag, 1 - first);
}

Operand TableData::index(const passes::Table& table) {
  const auto [known, is_new] = indexes_.try_emplace(&table);
  if (!is_new) return known->second;
  const bool has_ranges = table.steps.back() == passes::Table::Step::Range;
  image::Items items;
  for (const passes::Table::Entry& entry : table.entries) {
    items.push_back(integer_item(entry.number));
    if (has_ranges) items.insert(items.end(), {integer_item(entry.low), integer_item(entry.high)});
    for (const Expr* key : entry.keys) add_constant(*key, items);
    items.push_back({image::Item::Kind::Compound, std::ssize(entry.keys) + (has_ranges ? 3 : 1),
                     has_ranges ? "range" : "keys"});
  }
  items.push_back({image::Item::Kind::Index, std::ssize(table.entries)});
  return known->second = builder_.unit().constant(std::move(items));
}

Operand TableData::body_of(const passes::Table& table, Operand number) {
  const auto [known, is_new] = body_columns_.try_emplace(&table);
  if (is_new) {
    image::Items items;
    for (std::size_t body = 0; body < table.bodies.size(); ++body)
      items.insert(items.end(), table.bodies[body].clauses.size(), integer_item(body));
    known->second = column(std::move(items), table.entries.size());
  }
  return read(known->second, number, 0);
}

void TableData::enter(const passes::SharedBody& body, Operand number, std::vector<Origin>& origins) {
  for (const passes::SharedBody::Column& source : body.columns) {
    image::Items items;
    for (const Expr* constant : source.constants) add_constant(*constant, items);
    origins[source.variable].value = {read(column(std::move(items), body.clauses.size()), number, body.first),
                                      source.type};
  }
  builder_.find_sites_with(
      [this, &body, number](const front::Name& name, front::Position goal, const image::Items& expression) {
        image::Items items;
        for (const front::Clause* clause : body.clauses) {
          const Operand site = builder_.unit().reference(name, builder_.version().predicate,
                                                         clause->body[goal.column].position, expression);
          items.push_back({image::Item::Kind::Site, static_cast<std::int64_t>(site.value)});
        }
        return read(column(std::move(items), body.clauses.size()), number, body.first);
      });
}

}  // namespace kl1::lower
