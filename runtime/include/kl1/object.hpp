// Generic objects, which extend KL1 with new kinds of value. A data object is a value with methods; a
// consumer wakes when a variable is bound; a generator wakes when one is read.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "kl1/heap.hpp"
#include "kl1/operation.hpp"
#include "kl1/term.hpp"

namespace kl1 {

class Node;

/// The value of a data object. Unification, comparison, hashing and transfer are all defined by it.
struct Contents {
  std::span<const Term> terms;
  std::string_view bytes;
};

/// A class of data objects, which must outlive them. An object is a pointer to its class, then `fields`
/// terms, then perhaps a tail whose length is the first field.
class alignas(16) ObjectClass {
 public:
  enum class Tail : std::uint8_t { None, Terms, Bytes, Resource };

  /// Classes with one name are representations of one type.
  constexpr ObjectClass(std::string_view name, std::uint32_t fields, Tail tail = Tail::None)
      : name_(name), fields_(fields), tail_(tail) {}
  ObjectClass(const ObjectClass&) = delete;
  ObjectClass& operator=(const ObjectClass&) = delete;

  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::uint32_t fields() const { return fields_; }
  [[nodiscard]] Tail tail() const { return tail_; }
  /// The word that starts each object of the class.
  [[nodiscard]] Term header() const { return Term::pointer(this, 0); }
  [[nodiscard]] bool is_class_of(Term term) const { return term.is_object() && *term.cells() == header(); }

  /// Lets this process receive objects of the class from others. Sending one does so too.
  void make_known() const;
  /// The known class whose name has this hash_bytes(), or null.
  static const ObjectClass* known_as(std::uint64_t hash);

  /// An object with these fields and no tail.
  Term make(Heap& heap, std::span<const Term> fields) const;

  /// One with a tail of bytes. `fields` are those after the length.
  Term make(Heap& heap, std::span<const Term> fields, std::string_view bytes) const;
  /// For rebuild() to throw.
  [[noreturn]] void refuse_contents() const;

  /// By default, the fields and the tail, without its length. Valid until the object or another version of it
  /// is next changed.
  virtual Contents contents(Heap& heap, Term object) const;
  /// What is sent to another node: the contents, and perhaps more terms that are no part of the value.
  virtual Contents cargo(Heap& heap, Term object) const { return contents(heap, object); }
  /// The inverse of either, on the node that an object was sent to. Throws Fault if it cannot be.
  virtual Term rebuild(Heap& heap, const Contents& contents) const;
  /// How the object prints, on one line.
  virtual std::string describe(Term object) const;
  /// What `generic:Method(Object, ...)` may call. Argument 0 is the object.
  [[nodiscard]] virtual const Operations& methods() const;
  /// The same in a guard, where an operation gives its outputs with Call::answer and may Call::reject.
  [[nodiscard]] virtual const Operations& guard_methods() const;

 protected:
  ~ObjectClass() = default;

 private:
  std::string_view name_;
  std::uint32_t fields_;
  Tail tail_;
};

/// A C++ object that lives while its handle, made by Heap::adopt, is reachable. It stays on its node.
/// Its destructor runs on its node, just after a collection or at the end of the run, and must not touch
/// terms.
class Resource {
 public:
  explicit Resource(Heap& heap) : terms_(heap, TermStore::Lifetime::Owned) {}
  virtual ~Resource() = default;
  Resource(const Resource&) = delete;
  Resource& operator=(const Resource&) = delete;

  static Resource& of(Term handle) { return *reinterpret_cast<Resource*>(handle.cells()[1].bits()); }
  [[nodiscard]] Term handle() const { return handle_; }
  /// The only place where the object may keep terms.
  TermStore& terms() { return terms_; }
  /// How the handle prints.
  [[nodiscard]] virtual std::string handle_text() const { return "<object>"; }

 private:
  friend class Heap;
  template <bool Full>
  friend class Collector;

  TermStore terms_;
  Term handle_;
};

/// Reads a stream of messages. It runs as soon as the stream grows, whatever the priorities, and the goals
/// that one message wakes run before the next.
class Consumer : public Resource {
 public:
  using Resource::Resource;

  /// Starts reading `stream`, once the current goal's earlier wakes have run. One consumer may read several.
  void attach(Node& node, Term stream);

  /// Ends the run as if receive() had refused a message. `opener` was the node's callee in attach().
  [[noreturn]] void fail(Node& node, const Predicate* opener, Term message, std::string_view why) const;

  /// Names the object in reports, such as "keyed_set".
  [[nodiscard]] virtual std::string_view name() const = 0;
  /// Handles a bound message. After a wait the same message comes again. Throws Fault to refuse it.
  virtual Progress receive(Node& node, Term message) = 0;
  /// The stream ended with [].
  virtual Progress close(Node& /*node*/) { return Progress::done(); }
  /// Whether a stream that is never closed makes the run a deadlock. A message left waiting always does.
  [[nodiscard]] virtual bool must_be_closed() const { return true; }
};

/// Stands behind unbound variables, made by Node::generated_variable, and is told when one is needed.
class Generator : public Resource {
 public:
  using Resource::Resource;

  /// A goal now waits for `variable`; this may be said many times. Call Node::bind, at once or later.
  virtual void demand(Node& node, Term variable) = 0;
  /// `variable` is being unified with `other`: a value, or a variable that is hooked, old or generated.
  /// The default suits a generator whose demand() binds at once.
  virtual bool unify(Node& node, Term variable, Term other);
};

}  // namespace kl1
