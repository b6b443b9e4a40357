// Linking units: making their predicates, resolving their references and building their constants.
#include <deque>

#include "builtins/code.hpp"
#include "builtins/numbers.hpp"
#include "kl1/error.hpp"
#include "kl1/program.hpp"
#include "kl1/sequences.hpp"
#include "network/wire.hpp"
#include "program/image.hpp"
#include "term/hashing.hpp"

namespace kl1 {

struct Program::Storage {
  explicit Storage(std::size_t constant_words)
      : constants(registers, {.first = 1, .largest = constant_words}) {}

  abi::Registers registers{};
  Heap constants;  ///< Never collected.
  std::deque<std::string> files;
  std::deque<Predicate> predicates;

  Predicate& add(Predicate predicate) {
    predicate.number = predicates.size() + 1;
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
    for (std::size_t index = 0; index < image_.definitions.size(); ++index) {
      const image::Definition& definition = image_.definitions[index];
      Predicate& predicate = add({.code = unit_.entries[index], .mobility = definition.mobility},
                                 definition.name, definition.place);
      program_.has_movable_goals_ |= definition.mobility == Mobility::Movable;
      const Predicate*& known =
          program_.predicates_[{predicate.module.bits(), predicate.name.bits(), predicate.arity}];
      if (known != nullptr && known->operation == nullptr) {
        throw Outcome{kExitBadInput, predicate.place.prefix() + "error: " + predicate.indicator() +
                                         " is defined twice\n" + known->place.prefix() +
                                         "note: the other definition\n"};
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
    const Operation* operation =
        name.module == "generic" ? &kMethodCall : program_.library().find(name.module, name.name, name.arity);
    if (entry->second == nullptr && operation != nullptr)
      entry->second = &add(Predicate::built_in(name.module, *operation), name, {});
    return entry->second;
  }

  const Predicate& resolve(const image::Reference& reference) {
    const Predicate* found = look_up(reference.name);
    if (found != nullptr && found->operation == nullptr) return *found;
    if (found == nullptr) {
      const Predicate& site = add({}, reference.name, reference.place);
      throw Outcome{kExitBadInput,
                    site.place.prefix() + "error: undefined predicate " + site.indicator() + "\n"};
    }
    Predicate& site = storage_.add(*found);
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
      const bool has_parts = item.kind == Compound || item.kind == List || item.kind == Vector;
      const std::size_t parts = has_parts ? static_cast<std::size_t>(item.number) : 0;
      const Term term = build(item, std::span(stack).last(parts));
      stack.resize(stack.size() - parts);
      stack.push_back(term);
    }
    return stack.back();
  }

  Term build(const image::Item& item, std::span<const Term> parts) {
    using Kind = image::Item::Kind;
    Heap& heap = storage_.constants;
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

Program::Program(std::span<abi::Unit* const> units, const Library& library) : library_(library) {
  // An item takes at least three bytes of an image and at most nine words of the heap.
  std::size_t constant_words = 1;
  for (const abi::Unit* unit : units) constant_words += 3 * unit->image_bytes;
  storage_ = std::make_unique<Storage>(constant_words);

  for (const auto& [module, operation] : library.operations()) {
    if (operation.modes.ends_with('*') || operation.name.starts_with('@') || module == "guard") continue;
    const Predicate& predicate = storage_->add(Predicate::built_in(module, operation));
    predicates_[{predicate.module.bits(), predicate.name.bits(), predicate.arity}] = &predicate;
  }
  std::deque<Linker> linkers;
  for (abi::Unit* unit : units) linkers.emplace_back(*this, *unit).define();
  for (Linker& linker : linkers) linker.resolve();
}

Program::~Program() = default;

const Predicate* Program::find(Atom module, Atom name, std::size_t arity) const {
  const auto found = predicates_.find({module.bits(), name.bits(), arity});
  return found != predicates_.end() ? found->second : nullptr;
}

const Predicate* Program::numbered(std::size_t number) const {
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
