// Making and reading Values.
#include "embed/value_body.hpp"
#include "kl1/object.hpp"

namespace kl1 {

using detail::Access;

detail::ValueBody::~ValueBody() {
  std::vector<std::shared_ptr<ValueBody>> orphans;
  const auto adopt = [&orphans](std::vector<Value>& values) {
    for (Value& value : values) {
      if (Access::parts(value)) orphans.push_back(std::move(Access::parts(value)));
    }
  };
  // A destructor that this one sets off only adds to the list.
  thread_local std::vector<std::shared_ptr<ValueBody>>* outer = nullptr;
  adopt(items);
  if (outer != nullptr) {
    std::ranges::move(orphans, std::back_inserter(*outer));
    return;
  }
  for (outer = &orphans; !orphans.empty();) {
    const std::shared_ptr<ValueBody> last = std::move(orphans.back());
    orphans.pop_back();
  }
  outer = nullptr;
}

Value Access::compose(Value::Kind kind, std::vector<Value> items, Word bits) {
  auto whole = std::make_shared<ValueBody>();
  for (const Value& item : items) {
    const Root* const its_root = root(item);
    if (its_root == nullptr) continue;
    if (!whole->root) whole->root = parts(item)->root;
    if (its_root->session != whole->root->session)
      throw Error("variables of different runs cannot be used together");
    if (its_root->node != whole->root->node)
      throw Error("variables of different nodes cannot be used together");
  }
  whole->items = std::move(items);
  return {kind, bits, std::move(whole)};
}

Value Access::rooted(Value::Kind kind, std::shared_ptr<Root> root) {
  auto leaf = std::make_shared<ValueBody>();
  leaf->root = std::move(root);
  return {kind, 0, std::move(leaf)};
}

Value Value::string(std::string_view bytes) {
  Value value = Access::compose(Kind::String, {});
  value.parts_->bytes = bytes;
  return value;
}

Value Value::list(std::vector<Value> elements, Value tail) {
  if (elements.empty()) return tail;
  elements.push_back(std::move(tail));
  return Access::compose(Kind::List, std::move(elements));
}

Value Value::vector(std::vector<Value> elements) {
  return Access::compose(Kind::Vector, std::move(elements));
}

Value Value::compound(std::string_view name, std::vector<Value> arguments) {
  if (arguments.empty()) return atom(name);
  if (name == "." && arguments.size() == 2) return Access::compose(Kind::List, std::move(arguments));
  return Access::compose(Kind::Compound, std::move(arguments), Atom::named(name).bits());
}

Value Value::object(const ObjectClass& type, std::vector<Value> terms, std::string_view bytes) {
  Value value = Access::compose(Kind::Object, std::move(terms));
  value.parts_->type = &type;
  value.parts_->bytes = bytes;
  value.parts_->description = '<' + std::string(type.name()) + '>';
  return value;
}

bool Value::is(std::string_view wanted, std::size_t arity) const {
  return (arity == 0 ? kind_ == Kind::Atom : kind_ == Kind::Compound && parts_->items.size() == arity) &&
         name() == wanted;
}

double Value::as_float() const {
  if (kind_ != Kind::Float) refuse("a float");
  return std::bit_cast<double>(bits_);
}

std::string_view Value::name() const {
  if (kind_ == Kind::Object) return parts_->type->name();
  if (kind_ != Kind::Atom && kind_ != Kind::Compound) refuse("an atom, a compound or an object");
  return Atom::from_bits(bits_).name();
}

const std::string& Value::bytes() const {
  if (kind_ != Kind::String && kind_ != Kind::Object) refuse("a string or an object");
  return parts_->bytes;
}

std::span<const Value> Value::arguments() const {
  if (kind_ != Kind::Compound && kind_ != Kind::Vector && kind_ != Kind::Object)
    refuse("a compound, a vector or an object");
  return parts_->items;
}

const Value& Value::operator[](std::size_t index) const {
  if (index >= arguments().size()) refuse("large enough for the index " + std::to_string(index));
  return parts_->items[index];
}

std::vector<Value> Value::elements() const {
  if (kind_ == Kind::Vector) return parts_->items;
  if (kind_ != Kind::List && !is("[]")) refuse("a list or a vector");
  std::vector<Value> all;
  for (const Value* rest = this; rest->kind_ == Kind::List; rest = &rest->parts_->items.back())
    all.insert(all.end(), rest->parts_->items.begin(), rest->parts_->items.end() - 1);
  return all;
}

Value Value::tail() const {
  if (kind_ != Kind::List && !is("[]")) refuse("a list");
  const Value* rest = this;
  while (rest->kind_ == Kind::List) rest = &rest->parts_->items.back();
  return *rest;
}

void Value::refuse_range(const std::string& number) {
  throw Error(number + " does not fit KL1's integers of 60 bits");
}

}  // namespace kl1
