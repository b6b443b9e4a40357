// Reads terms without recursion: each part is allocated when its first word is read, and its slots are filled
// by the parts that follow. Allocation never collects, so the pointers to those slots stay good.
#include <ranges>
#include <utility>

#include "network/term_codec.hpp"

namespace kl1 {

using wire::Code;

void TermDecoder::decode(wire::Reader& message, std::span<Term> terms, const Names* names) {
  names_ = names;
  empty_slots_.clear();
  numbered_.clear();
  unbuilt_.clear();
  expect(terms, message);
  while (!empty_slots_.empty()) {
    Term* const slot = empty_slots_.back();
    empty_slots_.pop_back();
    *slot = decode_part(message);
  }
  for (const UnbuiltObject& object : std::views::reverse(unbuilt_)) {
    *object.variable.cells() = object.object_class->rebuild(heap_, object.contents);
  }
}

inline Term TermDecoder::decode_part(wire::Reader& message) {
  const Word word = message.word();
  if (const Term atomic = Term::from_bits(word); atomic.is_atomic()) {
    return atomic.is_atom() ? received_atom(word, names_) : atomic;
  }
  const Word operand = word >> wire::kOperandShift;
  switch (const auto code = static_cast<Code>(word & abi::kTagMask)) {
    case Code::List: {
      Term* const cells = heap_.allocate(2);
      empty_slots_.push_back(cells + 1);
      empty_slots_.push_back(cells);
      return numbered_.emplace_back(Term::pointer(cells, abi::kListTag));
    }
    case Code::Functor: return numbered_.emplace_back(decode_functor(message));
    case Code::Float: return heap_.real(std::bit_cast<double>(message.word()));
    case Code::Object: return numbered_.emplace_back(decode_object(message, operand));
    case Code::Export:
    case Code::Reference:
      if (!std::in_range<std::uint32_t>(operand)) break;
      return numbered_.emplace_back(
          decode_reference(message, NodeId{static_cast<std::uint32_t>(operand)}, code));
    case Code::Again:
      if (operand < numbered_.size()) return numbered_[operand];
      break;
  }
  wire::malformed();
}

Term TermDecoder::decode_functor(wire::Reader& message) {
  static const Functor kListCell(".", 2);
  const Functor sent = Functor::from_bits(message.word());
  const std::size_t arity = sent.arity();
  const Functor functor =
      sent.is_tuple() ? Functor::tuple(arity) : Functor(received_atom(sent.name().bits(), names_), arity);
  const bool is_possible = sent.is_tuple() ? arity <= abi::kMaxTuple : arity > 0 && functor != kListCell;
  if (!is_possible || arity > message.remaining()) wire::malformed();
  Term* const cells = heap_.allocate(1 + arity);
  cells[0] = Term::from_bits(functor.bits());
  expect({cells + 1, arity}, message);
  return Term::pointer(cells, abi::kFunctorTag);
}

Term TermDecoder::decode_object(wire::Reader& message, std::size_t term_count) {
  const ObjectClass& object_class = wire::to_class(message.word());
  const std::string_view bytes = message.bytes();
  if (term_count == 0) return object_class.rebuild(heap_, {.bytes = bytes});
  if (term_count > message.remaining()) wire::malformed();
  const std::span<Term> terms(heap_.allocate(term_count), term_count);
  expect(terms, message);
  return unbuilt_.emplace_back(UnbuiltObject{heap_.variable(), &object_class, {terms, bytes}}).variable;
}

Term TermDecoder::decode_reference(wire::Reader& message, NodeId owner, Code code) {
  RemoteReference reference{.owner = owner, .id = ExportId{message.word()}, .weight = kFullWeight};
  if (code == Code::Reference) {
    reference.generation = message.word();
    reference.weight = message.amount();
  }
  return references_.import_term(reference);
}

void TermDecoder::expect(std::span<Term> slots, const wire::Reader& message) {
  // Each slot takes a word at least, so a message cannot claim much more memory than its own size.
  if (empty_slots_.size() + slots.size() > message.remaining()) wire::malformed();
  for (Term& slot : std::views::reverse(slots)) empty_slots_.push_back(&slot);
}

}  // namespace kl1
