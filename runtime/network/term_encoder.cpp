// Writes terms without recursion. A list or functor that has been written is marked in place with its number,
// until the message is done; variables and objects, whose cells others read meanwhile, go in a table.
#include <tsl/robin_map.h>

#include <algorithm>
#include <boost/container/static_vector.hpp>
#include <limits>

#include "network/term_codec.hpp"

namespace kl1 {

using wire::Code;

bool is_bound_to_node(Term term) {
  return term.is_object() && term.object_class().tail() == ObjectClass::Tail::Resource;
}

/// One call of encode(). Its destructor takes the marks out, even after an exception.
class TermEncoder::Session {
 public:
  Session(TermEncoder& encoder, Transfer transfer, NodeId to, std::vector<Word>& message, Names* names)
      : encoder_(encoder), to_(to), message_(message), names_(names) {
    if (transfer.mode == Transfer::Mode::Budget) budget_end_ = message.size() + kBudgetWords;
    if (transfer.mode == Transfer::Mode::Levels) levels_ = transfer.levels;
  }
  ~Session() {
    for (const Mark& mark : encoder_.marks_) *mark.cell = mark.content;
    encoder_.marks_.clear();
    encoder_.pending_.clear();
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  void write(std::span<const Term> terms) {
    postpone(terms, budget_end_, 0);
    while (!encoder_.pending_.empty()) {
      Part part = encoder_.pending_.back();
      encoder_.pending_.pop_back();
      while (write_part(part)) {
      }
    }
  }

 private:
  static constexpr std::size_t kUnlimited = std::numeric_limits<std::size_t>::max() / 2;

  void postpone(std::span<const Term> terms, std::size_t budget_end, std::uint32_t level) {
    for (std::size_t i = terms.size(); i-- > 0;)
      encoder_.pending_.push_back({terms[i], budget_end, level, false, level == 0});
  }

  /// True if `part` has become the next part to write, which spares a list's cells the stack.
  bool write_part(Part& part) {
    const Term term = part.term.deref();
    if (term.is_atomic()) {
      write_atomic(term);
    } else if (term.is_float()) {
      message_.push_back(wire::instruction(Code::Float));
      message_.push_back(term.cells()->bits());
    } else if (term.is_variable() || term.is_object()) {
      write_unmarkable(term, part);
    } else if (const Term first = *term.cells(); first.tag() == abi::kForwardTag) {
      message_.push_back(wire::instruction(Code::Again, first.bits() >> wire::kOperandShift));
    } else if (stays_behind(part)) {
      write_reference(term, part);
      mark(term);
    } else if (term.is_list()) {
      write_list(term, part);
      return true;
    } else {
      message_.push_back(wire::instruction(Code::Functor));
      message_.push_back(first.bits());
      if (names_ != nullptr) names_->mention(term.functor().name());
      write_later(term.arguments(), part);
      mark(term);
    }
    return false;
  }

  void write_atomic(Term term) {
    message_.push_back(term.bits());
    if (names_ != nullptr && term.is_atom()) names_->mention(term.as_atom());
  }

  void write_list(Term list, Part& part) {
    message_.push_back(wire::instruction(Code::List));
    const Term head = list.head();
    part = {list.tail(), part.budget_end, part.level + 1, true, part.is_on_spine};
    mark(list);
    if (head.is_atomic()) {
      write_atomic(head);
    } else {
      encoder_.pending_.push_back(part);
      part = {head, part.budget_end, part.level, false, false};
    }
  }

  void write_unmarkable(Term term, const Part& part) {
    if (const Word number = number_of(term); number != next_number_) {
      message_.push_back(wire::instruction(Code::Again, number));
      return;
    }
    ++next_number_;
    if (term.is_variable() || is_bound_to_node(term) || stays_behind(part)) {
      write_reference(term, part);
      return;
    }
    const ObjectClass& object_class = term.object_class();
    const Contents contents = object_class.cargo(encoder_.heap_, term);
    message_.push_back(wire::instruction(Code::Object, contents.terms.size()));
    message_.push_back(wire::from_class(object_class));
    wire::append_bytes(message_, contents.bytes);
    write_later(contents.terms, part);
  }

  /// The number that the term was given before, or else the next. Most messages have only a few.
  Word number_of(Term term) {
    for (const auto& [known, number] : first_numbers_) {
      if (known == term) return number;
    }
    if (first_numbers_.size() == first_numbers_.capacity())
      return numbers_.try_emplace(term.bits(), next_number_).first->second;
    return first_numbers_.emplace_back(term, next_number_).second;
  }

  void write_later(std::span<const Term> terms, const Part& parent) {
    // Cutting inside a wide term would cost a round trip for each of its elements. What follows it gains
    // nothing.
    constexpr std::size_t kWordsPerElement = 64;
    const std::size_t wide_end =
        terms.size() > abi::kMaxTuple ? message_.size() + terms.size() * kWordsPerElement : 0;
    postpone(terms, std::max(parent.budget_end, wide_end), parent.level + 1);
  }

  void write_reference(Term term, const Part& part) {
    const RemoteReference reference = encoder_.references_.export_term(term, to_);
    const bool is_new = reference.is_new();
    message_.push_back(
        wire::instruction(is_new ? Code::Export : Code::Reference, static_cast<Word>(reference.owner)));
    message_.push_back(static_cast<Word>(reference.id));
    if (!is_new) message_.insert(message_.end(), {reference.generation, static_cast<Word>(reference.weight)});
    if (part.is_tail && part.is_on_spine) encoder_.last_cut_ = Cut{reference, term, part.level};
  }

  /// A list is cut between its elements if it can be, so other parts get a second budget.
  [[nodiscard]] bool stays_behind(const Part& part) const {
    if (part.level == 0) return false;
    return part.level >= levels_ || message_.size() >= part.budget_end + (part.is_tail ? 0 : kBudgetWords);
  }

  /// Gives the term its number. Constants belong to every node at once and cannot be marked, but they have
  /// no cycles, and no more parts than their source text.
  void mark(Term term) {
    const Word number = next_number_++;
    if (!encoder_.heap_.owns(term)) return;
    encoder_.marks_.push_back({term.cells(), *term.cells()});
    *term.cells() = Term::from_bits((number << wire::kOperandShift) | abi::kForwardTag);
  }

  /// Addresses differ little in their low bits, which are the ones that the table uses.
  struct AddressHash {
    std::size_t operator()(Word address) const { return (address * 0x9E3779B97F4A7C15) >> 32; }
  };

  TermEncoder& encoder_;
  NodeId to_;
  std::vector<Word>& message_;
  Names* names_;
  std::size_t budget_end_ = kUnlimited;
  std::size_t levels_ = kUnlimited;
  Word next_number_ = 0;
  boost::container::static_vector<std::pair<Term, Word>, 4> first_numbers_;
  tsl::robin_map<Word, Word, AddressHash> numbers_;
};

void TermEncoder::encode(std::span<const Term> terms, Transfer transfer, NodeId to,
                         std::vector<Word>& message, Names* names) {
  last_cut_.reset();
  Session(*this, transfer, to, message, names).write(terms);
}

}  // namespace kl1
