// Linking units: making their predicates, resolving their references and building their constants.
#include <algorithm>
#include <deque>

#include "core/image.hpp"
#include "core/term/clause_index.hpp"
#include "core/term/hashing.hpp"
#include "core/wire.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/code.hpp"
#include "library/builtins/numbers.hpp"
#include "library/builtins/quick_entries.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {

namespace {

/// A heap that is never collected.
struct Constants {
  explicit Constants(std::size_t words) : heap(registers, {.first = 1, .largest = words}) {}

  abi::Registers registers{};
  Heap heap;
};

/// Out of line, so that a call that succeeds needs no frame.
[[noreturn, gnu::noinline]] void fail_undefined(Node& node, const Predicate& call) {
  const std::string suggestion = node.program().suggestion(call);
  node.fail(call.place, "undefined predicate " + call.indicator() +
                            (suggestion.empty() ? "; define it, or load its file" : suggestion));
}

[[gnu::flatten]] void call_late(abi::Registers* registers, Word first, Word second, Word third, Word fourth,
                                Word fifth) {
  registers->callee = &late_target(Node::of(registers), *registers->callee);
  registers->callee->code(registers, first, second, third, fourth, fifth);
}

}  // namespace

const Predicate& late_target(Node& node, const Predicate& call) {
  const Predicate* const target = node.program().target_of(call);
  if (target == nullptr) fail_undefined(node, call);
  return *target;
}

struct Program::Storage {
  std::size_t inherited = 0;  ///< How many predicates the base has.
  std::deque<Constants> constants;
  std::deque<std::string> files;
  std::deque<std::string> clauses;
  std::deque<Predicate> predicates;
  std::deque<ClauseIndex> indexes;
  std::vector<const Predicate*> late_calls;

  Predicate& add(Predicate predicate) {
    predicate.number = inherited + predicates.size() + 1;
    return predicates.emplace_back(predicate);
  }
};

class Linker {
 public:
  Linker(Program& program, abi::Unit& unit) : program_(program), storage_(*program.storage_), unit_(unit) {
    std::optional<image::Image> decoded = image::decode({unit.image, unit.image_bytes});
    if (!decoded)
      throw Outcome{kExitBadInput, "error: part of the program was compiled by another release of kl1c\n"};
    image_ = std::move(*decoded);
    program_.source_digest_ = mix_hash(program_.source_digest_, image_.source_digest);
    first_file_ = storage_.files.size();
    storage_.files.insert(storage_.files.end(), image_.files.begin(), image_.files.end());
  }

  void define() {
    const bool is_traced = program_.code_ == Program::Code::Traced && image_.has_traced_code;
    program_.has_traced_code_ |= is_traced;
    const abi::Code* const entries = unit_.entries + (is_traced ? image_.definitions.size() : 0);
    for (std::size_t index = 0; index < image_.definitions.size(); ++index) {
      image::Definition& definition = image_.definitions[index];
      Predicate& predicate = add({.code = entries[index],
                                  .mobility = definition.mobility,
                                  .clauses = storage_.clauses.emplace_back(std::move(definition.clauses))},
                                 definition.name, definition.place);
      program_.has_movable_goals_ |= definition.mobility == Mobility::Movable;
      const Predicate*& known =
          program_.predicates_[{predicate.module.bits(), predicate.name.bits(), predicate.arity}];
      if (known != nullptr && known->operation == nullptr) {
        Outcome refusal = predicate.place.error(kExitBadInput, predicate.indicator() + " is defined twice");
        refusal.report += known->place.prefix() + "note: the other definition\n";
        throw Outcome(std::move(refusal));
      }
      known = &predicate;
      set_slot(definition.slot, &predicate);
    }
  }

  void resolve() {
    for (const image::Reference& reference : image_.references) set_slot(reference.slot, &resolve(reference));
    for (const image::Constant& constant : image_.constants)
      unit_.constants[constant.slot] = build(constant.items).bits();
  }

 private:
  void set_slot(std::size_t slot, const Predicate* predicate) const {
    unit_.constants[slot] = reinterpret_cast<Word>(predicate);
  }
  [[nodiscard]] const Predicate* predicate_in(std::size_t slot) const {
    return reinterpret_cast<const Predicate*>(unit_.constants[slot]);
  }

  [[nodiscard]] SourcePlace place_of(const image::Place& place) const {
    return {storage_.files[first_file_ + place.file], place.line, place.column};
  }

  Predicate& add(Predicate predicate, const image::Name& name, const image::Place& place) {
    predicate.arity = static_cast<std::uint32_t>(name.arity);
    predicate.module = Atom::named(name.module);
    predicate.name = Atom::named(name.name);
    predicate.place = place_of(place);
    return storage_.add(predicate);
  }

  /// The predicate with a name, or one for a built-in's sites to copy. Null if there is neither.
  const Predicate* look_up(const image::Name& name) {
    const auto [entry, is_new] = found_.try_emplace(name);
    if (!is_new) return entry->second;
    entry->second = program_.find(Atom::named(name.module), Atom::named(name.name), name.arity);
    const Operation* operation = name.module == "generic"
                                     ? &method_caller(name.name, name.arity)
                                     : program_.library().find(name.module, name.name, name.arity);
    if (entry->second == nullptr && operation != nullptr)
      entry->second = &add(Predicate::built_in(name.module, *operation), name, {});
    return entry->second;
  }

  const Predicate& resolve(const image::Reference& reference) {
    const Predicate* found = look_up(reference.name);
    if (found != nullptr && found->operation == nullptr) return *found;
    if (found == nullptr) {
      Predicate& call = add({.code = call_late}, reference.name, reference.place);
      if (program_.binding_ == Program::Binding::Early)
        throw call.place.error(kExitBadInput,
                               "undefined predicate " + call.indicator() + program_.suggestion(call));
      call.caller = predicate_in(image_.definitions[reference.caller].slot);
      storage_.late_calls.push_back(&call);
      call.late_number = storage_.late_calls.size();
      return call;
    }
    Predicate& site = storage_.add(*found);
    if (const abi::Code entry = quick_entry_for(reference.name)) site.code = entry;
    site.place = place_of(reference.place);
    site.caller = predicate_in(image_.definitions[reference.caller].slot);
    if (!reference.expression.empty()) {
      site.constant = build(reference.expression);
      site.describe = describe_arithmetic;
    }
    return site;
  }

  Term build(const image::Items& items) {
    std::vector<Term> stack;
    for (const image::Item& item : items) {
      using enum image::Item::Kind;
      const bool has_parts =
          item.kind == Compound || item.kind == List || item.kind == Vector || item.kind == Index;
      const std::size_t parts = has_parts ? static_cast<std::size_t>(item.number) : 0;
      const Term term = build(item, std::span(stack).last(parts));
      stack.resize(stack.size() - parts);
      stack.push_back(term);
    }
    return stack.back();
  }

  Term build(const image::Item& item, std::span<const Term> parts) {
    using Kind = image::Item::Kind;
    Heap& heap = storage_.constants.back().heap;
    const auto count = static_cast<std::size_t>(item.number);
    switch (item.kind) {
      case Kind::Integer: break;
      case Kind::Float: return heap.real(std::bit_cast<double>(item.number));
      case Kind::Atom: return Term::atom(item.text);
      case Kind::String: return make_string(heap, item.text);
      case Kind::Compound: return heap.compound(Atom::named(item.text), parts);
      case Kind::List: return heap.list(parts.first(parts.size() - 1), parts.back());
      case Kind::Vector: return make_vector(heap, parts);
      case Kind::Header: return Term::from_bits(Functor(item.text, count).bits());
      case Kind::Variable: return Term::from_bits(Term::integer(item.number).bits() | abi::kForwardTag);
      case Kind::Predicate: return make_predicate_object(heap, *predicate_in(count));
      case Kind::Site: return Term::pointer(predicate_in(count), 0);
      case Kind::Index: return Term::pointer(&storage_.indexes.emplace_back(heap, parts), 0);
    }
    return Term::integer(item.number);
  }

  Program& program_;
  Program::Storage& storage_;
  abi::Unit& unit_;
  image::Image image_;
  std::size_t first_file_ = 0;
  std::map<image::Name, const Predicate*> found_;
};

Program::Program(std::span<abi::Unit* const> units, const Library& library, Binding binding, Code code)
    : library_(library), binding_(binding), code_(code), storage_(std::make_unique<Storage>()) {
  link(units);
  if (code == Code::Traced && !has_traced_code_)
    throw SourcePlace().error(
        kExitBadInput, "-t and --profile need the traced code that -n left out; compile again without it");
}

Program::Program(const Program& base, const Library& library)
    : library_(library),
      base_(&base),
      storage_(std::make_unique<Storage>(Storage{base.storage_->predicates.size()})),
      late_targets_(base.storage_->late_calls.size()),
      predicates_(base.predicates_),
      has_movable_goals_(base.has_movable_goals_) {}

void Program::link(std::span<abi::Unit* const> units) {
  // An item takes at least three bytes of an image and at most nine words of the heap.
  std::size_t constant_words = 1;
  for (const abi::Unit* unit : units) constant_words += 3 * unit->image_bytes;
  if (!units.empty()) storage_->constants.emplace_back(constant_words);

  auto before = predicates_;
  try {
    for (const auto& [module, operation] : library_.operations()) {
      if (operation.modes.ends_with('*') || operation.name.starts_with('@') || module == "guard") continue;
      const Predicate*& known = predicates_[{Atom::named(module).bits(), Atom::named(operation.name).bits(),
                                             operation.modes.size()}];
      if (known == nullptr) known = &storage_->add(Predicate::built_in(module, operation));
    }
    std::deque<Linker> linkers;
    for (abi::Unit* unit : units) linkers.emplace_back(*this, *unit).define();
    for (Linker& linker : linkers) linker.resolve();
  } catch (const Outcome&) {
    predicates_ = std::move(before);
    if (!units.empty()) storage_->constants.pop_back();
    throw;
  }

  for (std::size_t index = 0; index < late_targets_.size(); ++index) {
    const Predicate& call = *base_->storage_->late_calls[index];
    if (late_targets_[index] != nullptr) continue;
    late_targets_[index] = find(call.module, call.name, call.arity);
    const Operation* const operation = library_.find(call.module.name(), call.name.name(), call.arity);
    if (operation == nullptr) continue;
    Predicate& site = storage_->add(Predicate::built_in(call.module.name(), *operation));
    site.arity = call.arity;
    site.place = call.place;
    site.caller = call.caller;
    late_targets_[index] = &site;
  }
}

std::string Program::suggestion(const Predicate& missing) const {
  std::vector<std::string_view> neighbours;
  for (const auto& [key, predicate] : predicates_) {
    if (predicate->module == missing.module) neighbours.push_back(predicate->name.name());
  }
  std::ranges::sort(neighbours);
  const std::string_view name =
      syntax::nearest(missing.name.name(), neighbours).value_or(missing.name.name());
  const Predicate* meant = nullptr;
  for (const auto& [key, predicate] : predicates_) {
    if (predicate->name.name() == name && (meant == nullptr || predicate->module == missing.module))
      meant = predicate;
  }
  return meant != nullptr ? "; did you mean " + meant->indicator() + '?' : "";
}

Program::~Program() = default;

const Predicate* Program::find(Atom module, Atom name, std::size_t arity) const {
  const auto found = predicates_.find({module.bits(), name.bits(), arity});
  return found != predicates_.end() ? found->second : nullptr;
}

const Predicate* Program::numbered(std::size_t number) const {
  if (number <= storage_->inherited && base_ != nullptr) return base_->numbered(number);
  number -= storage_->inherited;
  return number - 1 < storage_->predicates.size() ? &storage_->predicates[number - 1] : nullptr;
}

std::uint64_t Program::fingerprint() const {
  std::uint64_t hash = mix_hash(source_digest_, wire::kFormat);
  for (const Predicate& predicate : storage_->predicates)
    hash = mix_hash(mix_hash(hash, predicate.name.hash()), predicate.module.hash() + predicate.arity);
  return hash;
}

bool Program::has_module(Atom module) const {
  const auto first = predicates_.lower_bound({module.bits(), 0, 0});
  return first != predicates_.end() && first->second->module == module;
}

}  // namespace kl1
