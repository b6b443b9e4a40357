// Copies terms between a heap and Values, keeping their sharing and without recursion.
#include <unordered_map>

#include "core/term/walk.hpp"
#include "embed/port.hpp"
#include "kl1/sequences.hpp"
#include "network/term_codec.hpp"

namespace kl1::detail {
namespace {

using Kind = Value::Kind;

bool has_items(const Value& value) { return value.kind() >= Kind::List && value.kind() <= Kind::Object; }

Term assemble(Heap& heap, const Value& value, std::span<const Term> items) {
  switch (value.kind()) {
    case Kind::List: return heap.list(items.first(items.size() - 1), items.back());
    case Kind::Compound: return heap.compound(Atom::from_bits(Access::bits(value)), items);
    case Kind::Vector: return make_vector(heap, items);
    default: return Access::parts(value)->type->rebuild(heap, {items, value.bytes()});
  }
}

class Copier {
 public:
  explicit Copier(Port& port) : port_(port), heap_(port.node().heap()) {}

  Value copy(Term root) {
    for (visit(root); !open_.empty();) {
      if (Frame& top = open_.back(); top.items.size() < top.parts.size()) {
        visit(top.parts[top.items.size()]);
        continue;
      }
      Frame frame = std::move(open_.back());
      open_.pop_back();
      give(*(known_[frame.term.bits()] = close(frame)));
    }
    return result_;
  }

 private:
  struct Frame {
    Term term;
    std::vector<Term> parts;
    std::string bytes;
    std::vector<Value> items;
  };

  void give(Value value) { (open_.empty() ? result_ : open_.back().items.emplace_back()) = std::move(value); }

  void visit(Term term) {
    term = term.deref();
    if (term.is_atomic() || term.is_float() || is_string(term)) return give(port_.to_value(term));
    const auto [entry, is_new] = known_.try_emplace(term.bits());
    if (is_new && term.is_variable()) entry->second = port_.to_handle(term);
    if (entry->second) return give(*entry->second);
    if (!is_new || is_bound_to_node(term)) {
      Value reference = port_.to_handle(term, Kind::Reference);
      Access::parts(reference)->description = is_new ? term.object_class().describe(term) : "...";
      return give(std::move(reference));
    }
    Frame& frame = open_.emplace_back(Frame{term});
    if (term.is_list()) return gather_list(term, frame.parts);
    const Contents contents =
        term.has_functor() ? Contents{term.arguments()} : term.object_class().cargo(heap_, term);
    frame.parts.assign(contents.terms.begin(), contents.terms.end());
    frame.bytes = contents.bytes;
  }

  void gather_list(Term list, std::vector<Term>& parts) {
    RepeatGuard guard;
    for (; list.is_list(); list = list.tail().deref()) {
      if (guard.repeats(list)) {
        // It then counts as being copied, so the cycle closes here.
        known_.try_emplace(list.bits());
        break;
      }
      parts.push_back(list.head());
    }
    parts.push_back(list);
  }

  static Value close(Frame& frame) {
    const Term term = frame.term;
    if (term.is_list()) return Access::compose(Kind::List, std::move(frame.items));
    if (is_vector(term)) return Value::vector(std::move(frame.items));
    if (term.has_functor())
      return Access::compose(Kind::Compound, std::move(frame.items), term.functor().name().bits());
    Value object = Value::object(term.object_class(), std::move(frame.items), frame.bytes);
    Access::parts(object)->description = term.object_class().describe(term);
    return object;
  }

  Port& port_;
  Heap& heap_;
  std::vector<Frame> open_;
  std::unordered_map<Word, std::optional<Value>> known_;  ///< Nothing while the term is being copied.
  Value result_;
};

}  // namespace

Value Port::to_handle(Term term, Value::Kind kind) {
  auto root = std::make_shared<Root>(session_.shared_from_this(), index());
  root->held = terms_.hold(term);
  return Access::rooted(kind, std::move(root));
}

Value Port::to_value(Term term) {
  term = term.deref();
  if (term.is_atomic()) return Access::make(term.is_atom() ? Kind::Atom : Kind::Integer, term.bits());
  if (term.is_float()) return Value::real(term.as_float());
  return is_string(term) ? Value::string(string_bytes(node_.heap(), term)) : Copier(*this).copy(term);
}

Term Port::leaf_to_term(const Value& value) {
  switch (value.kind()) {
    case Kind::Integer:
    case Kind::Atom: return Term::from_bits(Access::bits(value));
    case Kind::Float: return node_.heap().real(value.as_float());
    case Kind::String: return make_string(node_.heap(), value.bytes());
    default: break;
  }
  Root& root = *Access::root(value);
  if (!owns(root))
    throw Error(root.session.get() == &session_ ? "this variable belongs to another node"
                                                : "this variable belongs to another run");
  if (!root.held) root.held = terms_.hold(node_.heap().variable());
  return terms_.get(*root.held);
}

Term Port::to_term(const Value& value) {
  if (!has_items(value)) return leaf_to_term(value);
  std::unordered_map<const ValueBody*, Term> shared;
  std::vector<Term> done;
  for (std::vector<std::pair<const Value*, std::size_t>> open{{&value, 0}}; !open.empty();) {
    const auto [whole, next] = open.back();
    const std::shared_ptr<ValueBody>& parts = Access::parts(*whole);
    if (next == parts->items.size()) {
      const Term term = assemble(node_.heap(), *whole, std::span(done).last(next));
      done.resize(done.size() - next);
      done.push_back(term);
      if (parts.use_count() > 1) shared.emplace(parts.get(), term);
      open.pop_back();
      continue;
    }
    ++open.back().second;
    if (const Value& item = parts->items[next]; !has_items(item)) {
      done.push_back(leaf_to_term(item));
    } else if (const auto known = shared.find(Access::parts(item).get()); known != shared.end()) {
      done.push_back(known->second);
    } else {
      open.emplace_back(&item, 0);
    }
  }
  return done.back();
}

}  // namespace kl1::detail
