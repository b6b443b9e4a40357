// Values as text.
#include <deque>
#include <map>

#include "embed/value_body.hpp"
#include "syntax/writer.hpp"

namespace kl1 {
namespace {

using detail::Access;
using Shape = syntax::Outline::Kind;

class Outliner final : public syntax::WholeTermSource {
 public:
  syntax::TermHandle handle(const Value& value, std::size_t skipped = 0) {
    places_.push_back({&value, skipped});
    return places_.size() - 1;
  }

  syntax::Outline outline(syntax::TermHandle handle) override {
    last_ = places_[handle];
    const Value& value = *last_.value;
    switch (value.kind()) {
      case Value::Kind::Integer: return {.kind = Shape::Integer, .integer = value.as_integer()};
      case Value::Kind::Float: return {.kind = Shape::Float, .real = value.as_float()};
      case Value::Kind::Atom: return {Shape::Atom, value.name()};
      case Value::Kind::String: return {Shape::String, value.bytes()};
      case Value::Kind::List: return {.kind = Shape::ListCell, .arity = 2, .identity = handle + 1};
      case Value::Kind::Vector:
        return {.kind = Shape::Vector, .arity = value.arguments().size(), .identity = handle + 1};
      case Value::Kind::Compound:
        return {Shape::Compound, value.name(), 0, 0, value.arguments().size(), handle + 1};
      case Value::Kind::Variable: return {Shape::Verbatim, name_of(value)};
      default: return {Shape::Verbatim, Access::parts(value)->description};
    }
  }

  syntax::TermHandle part(std::size_t index) override {
    const std::vector<Value>& items = Access::parts(*last_.value)->items;
    const std::size_t position = last_.skipped + index;
    const bool is_more =
        last_.value->kind() == Value::Kind::List && index == 1 && position + 1 < items.size();
    return is_more ? handle(*last_.value, position) : handle(items[position]);
  }

 private:
  struct Place {
    const Value* value = nullptr;
    std::size_t skipped = 0;  ///< Of a list's elements.
  };

  std::string_view name_of(const Value& variable) {
    return names_.try_emplace(Access::root(variable), '_' + std::to_string(names_.size() + 1)).first->second;
  }

  std::map<const detail::Root*, std::string> names_;
  std::deque<Place> places_;
  Place last_;
};

std::string text_of(const Value& value, std::size_t enough) {
  Outliner outliner;
  return outliner.text_of(outliner.handle(value), enough);
}

}  // namespace

std::string Value::to_string() const { return text_of(*this, std::string::npos); }

void Value::refuse(std::string_view wanted) const {
  constexpr std::size_t kLongest = 80;
  throw Error(text_of(*this, kLongest) + " is not " + std::string(wanted) +
              (kind_ == Kind::Variable ? "; wait() or get() gives a variable's value" : ""));
}

}  // namespace kl1
