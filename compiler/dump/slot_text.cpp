#include "dump/slot_text.hpp"

#include <fmt/format.h>

#include <bit>
#include <iterator>
#include <map>

#include "core/image.hpp"
#include "dump/term_text.hpp"

namespace kl1::dump {
namespace {

/// Runs the items of a constant on a stack, as the linker does. Holes and predicate objects have no syntax of
/// their own in an Expr, so they become variables whose names say what they are.
class ConstantReader {
 public:
  explicit ConstantReader(const std::map<std::size_t, front::Name>& predicates) : predicates_(predicates) {}

  std::string read(const image::Items& items) {
    // A constant is shown at each of its uses.
    constexpr std::size_t kLongestConstant = 200;
    const image::Item& top = items.back();
    if (top.kind == Kind::Header)
      return "functor " + name_text({"", top.text, static_cast<std::size_t>(top.number)});
    if (top.kind == Kind::Index) return fmt::format("index of {} clauses", top.number);
    for (const image::Item& item : items) add(item);
    const std::string_view noun = is_template_               ? "template"
                                  : top.kind == Kind::Atom   ? "atom"
                                  : top.kind == Kind::Float  ? "float"
                                  : top.kind == Kind::String ? "string"
                                                             : "term";
    return fmt::format("{} {}", noun, term_text(stack_.back(), names_, kLongestConstant));
  }

 private:
  using Kind = image::Item::Kind;
  using Expr = front::Expr;

  void add(const image::Item& item) {
    switch (item.kind) {
      case Kind::Integer: return stack_.push_back({.kind = Expr::Kind::Integer, .integer = item.number});
      case Kind::Float:
        return stack_.push_back({.kind = Expr::Kind::Float, .real = std::bit_cast<double>(item.number)});
      case Kind::Header:
      case Kind::Atom: return stack_.push_back({.kind = Expr::Kind::Atom, .text = item.text});
      case Kind::String: return stack_.push_back({.kind = Expr::Kind::String, .text = item.text});
      case Kind::Index:
      case Kind::Compound: return add_structure(Expr::Kind::Compound, item);
      case Kind::List: return add_structure(Expr::Kind::List, item);
      case Kind::Vector: return add_structure(Expr::Kind::Vector, item);
      case Kind::Predicate:
        return add_named(
            fmt::format("predicate#({})", name_text(predicates_.at(static_cast<std::size_t>(item.number)))));
      case Kind::Site: return add_named(name_text(predicates_.at(static_cast<std::size_t>(item.number))));
      case Kind::Variable:
        is_template_ = true;
        return add_named(item.number == image::kNewVariable ? "_" : fmt::format("_{}", item.number));
    }
  }

  void add_structure(Expr::Kind kind, const image::Item& item) {
    const auto first = stack_.end() - item.number;
    Expr structure{.kind = kind, .text = item.text};
    structure.args.assign(std::make_move_iterator(first), std::make_move_iterator(stack_.end()));
    stack_.erase(first, stack_.end());
    stack_.push_back(std::move(structure));
  }

  void add_named(std::string name) {
    stack_.push_back({.kind = Expr::Kind::Variable, .integer = std::ssize(names_)});
    names_.push_back(std::move(name));
  }

  const std::map<std::size_t, front::Name>& predicates_;
  std::vector<Expr> stack_;
  std::vector<std::string> names_;
  bool is_template_ = false;
};

}  // namespace

std::vector<std::string> slot_texts(const ir::Unit& unit) {
  const image::Image image = image::decode(unit.image).value_or(image::Image());
  std::vector<std::string> texts(unit.slots);
  std::map<std::size_t, front::Name> predicates;
  for (const image::Definition& definition : image.definitions)
    texts.at(definition.slot) = fmt::format("<predicate {}>", name_text(definition.name));
  for (const image::Reference& reference : image.references) {
    predicates.emplace(reference.slot, reference.name);
    texts.at(reference.slot) = fmt::format("<predicate {} at {}:{}>", name_text(reference.name),
                                           reference.place.line, reference.place.column);
  }
  for (const image::Constant& constant : image.constants)
    texts.at(constant.slot) = fmt::format("<{}>", ConstantReader(predicates).read(constant.items));
  return texts;
}

}  // namespace kl1::dump
