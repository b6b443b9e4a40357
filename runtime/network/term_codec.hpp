// Turns terms into the words of a message and back, keeping their sharing and their cycles.
//
// A term is written in preorder. An integer or an atom is one word. Anything else starts with a word that
// holds a Code and an operand:
//
//   List                                 head, tail
//   Functor           name and arity     arguments
//   Float             bits
//   Object(terms)     class, bytes       terms
//   Reference(owner)  id, generation, weight
//   Export(owner)     id                 a reference with full weight in generation 0
//   Again(n)                             the nth list, functor, object or reference written, from 0
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/wire.hpp"
#include "kl1/run.hpp"
#include "network/export_table.hpp"
#include "network/names.hpp"

namespace kl1 {

namespace wire {

/// None ends in the three zero bits of an integer or atom.
enum class Code : std::uint8_t { List = 1, Functor, Float, Object, Reference, Again, Export };
inline constexpr Word kOperandShift = 3;

constexpr Word instruction(Code code, Word operand = 0) {
  return static_cast<Word>(code) | (operand << kOperandShift);
}

}  // namespace wire

/// Stands in for the parts of a term that stay behind.
class References {
 public:
  /// A reference, for node `to`, to an unbound variable or to a part that is not being sent.
  virtual RemoteReference export_term(Term term, NodeId to) = 0;
  /// The term that stands for a reference on this node.
  virtual Term import_term(const RemoteReference& reference) = 0;

 protected:
  ~References() = default;
};

/// Whether a value is the handle of a C++ object. Other nodes may refer to one, but never read it.
bool is_bound_to_node(Term term);

class TermEncoder {
 public:
  /// What Transfer::Mode::Budget sends at once, roughly.
  static constexpr std::size_t kBudgetWords = 4096;

  TermEncoder(Heap& heap, References& references) : heap_(heap), references_(references) {}

  /// Appends the terms to a message for node `to`. The top level of each goes, whatever the transfer mode,
  /// unless it is bound to this node. `names` is for a node in another process.
  void encode(std::span<const Term> terms, Transfer transfer, NodeId to, std::vector<Word>& message,
              Names* names = nullptr);

  /// If the last encode() was of a list, the tail that it left behind, whether or not that was bound.
  struct Cut {
    RemoteReference reference;
    Term rest;
    std::size_t cells_before;
  };
  [[nodiscard]] const std::optional<Cut>& last_cut() const { return last_cut_; }

 private:
  struct Part {
    Term term;
    std::size_t budget_end;  ///< How long the message may be before this part stays behind.
    std::uint32_t level;
    bool is_tail;
    bool is_on_spine;  ///< It is a whole term, or a tail of one.
  };
  struct Mark {
    Term* cell;
    Term content;
  };
  class Session;

  Heap& heap_;
  References& references_;
  std::optional<Cut> last_cut_;
  // Kept between messages for their memory.
  std::vector<Part> pending_;
  std::vector<Mark> marks_;
};

class TermDecoder {
 public:
  TermDecoder(Heap& heap, References& references) : heap_(heap), references_(references) {}

  /// Reads what one encode() of as many terms wrote. Throws Fault if the message is malformed.
  void decode(wire::Reader& message, std::span<Term> terms, const Names* names = nullptr);

 private:
  /// An object is rebuilt only once its terms are there. Until then a variable stands for it.
  struct UnbuiltObject {
    Term variable;
    const ObjectClass* object_class;
    Contents contents;
  };

  Term decode_part(wire::Reader& message);
  Term decode_functor(wire::Reader& message);
  Term decode_object(wire::Reader& message, std::size_t term_count);
  Term decode_reference(wire::Reader& message, NodeId owner, wire::Code code);
  void expect(std::span<Term> slots, const wire::Reader& message);

  Heap& heap_;
  References& references_;
  const Names* names_ = nullptr;
  std::vector<Term*> empty_slots_;
  std::vector<Term> numbered_;
  std::vector<UnbuiltObject> unbuilt_;
};

}  // namespace kl1
