// Wraps and unwraps terms of any depth.
#include "library/io/wrapped.hpp"

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include "core/heap/words.hpp"
#include "core/objects/sequence_classes.hpp"
#include "kl1/error.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/results.hpp"
#include "library/io/subterms.hpp"

namespace kl1::io {
namespace {

const auto& wrapper_functors() {
  static const std::array<Functor, 9> functors{{
      {"variable", 1},
      {"atom", 1},
      {"integer", 1},
      {"floating_point", 1},
      {"list", 1},
      {"functor", 1},
      {"vector", 1},
      {"string", 1},
      {"unknown", 1},
  }};
  return functors;
}

[[gnu::always_inline]] inline Wrapper kind_of(Term term) {
  if (term.is_atomic()) return term.is_atom() ? Wrapper::Atom : Wrapper::Integer;
  if (term.has_functor()) return term.functor().is_tuple() ? Wrapper::Vector : Wrapper::Functor;
  if (term.is_list()) return Wrapper::List;
  if (term.is_variable()) return Wrapper::Variable;
  if (term.is_float()) return Wrapper::Float;
  if (has_string_class(term)) return Wrapper::String;
  return has_vector_class(term) ? Wrapper::Vector : Wrapper::Unknown;
}

/// wrapper_of(), but nothing instead of a Fault.
[[gnu::always_inline]] inline std::optional<Wrapper> find_wrapper(Term wrapped) {
  if (!wrapped.has_functor() || wrapped.functor().arity() != 1) return std::nullopt;
  const auto& functors = wrapper_functors();
  const Wrapper content = kind_of(wrapped.argument(0).deref());
  if (wrapped.functor() == functors[static_cast<std::size_t>(content)]) return content;
  const auto* found = std::ranges::find(functors, wrapped.functor());
  if (found == functors.end()) return std::nullopt;
  const auto wrapper = static_cast<Wrapper>(found - functors.begin());
  const bool suits =
      content == Wrapper::Variable || wrapper == Wrapper::Unknown ||
      (wrapper == Wrapper::Variable &&
       (content == Wrapper::String || content == Wrapper::Integer || content == Wrapper::Atom));
  return suits ? std::optional(wrapper) : std::nullopt;
}

Fault not_wrapped(Heap& heap, Term term) { return Fault{describe(heap, term) + " is not a wrapped term"}; }

/// Copies a term from the top down, converting each part.
class Converter {
 public:
  Converter(Heap& heap, Term root) : heap_(heap), root_(root) {}

  /// `convert` gives what a part becomes. It calls copy() for the structures whose parts it wants in turn.
  template <class Convert>
  Term run(Convert convert) {
    Term result = root_;
    for (Row row{&result, &result + 1};;) {
      while (row.next != row.end) {
        Term& slot = *row.next++;
        slot = convert(slot.deref());
        if (opened_.next == opened_.end) continue;
        if (row.next != row.end) unfinished_.push_back(row);
        row = std::exchange(opened_, {});
      }
      if (unfinished_.empty()) return result;
      row = unfinished_.back();
      unfinished_.pop_back();
    }
  }

  /// A structure like this one, whose parts are converted next. Any other term is given as it is.
  [[gnu::always_inline]] Term copy(Term term) {
    if (term.is_list()) return open(heap_.cons(term.head(), term.tail()), 0, 2);
    if (term.has_functor()) {
      const std::size_t words = 1 + term.functor().arity();
      Term* const cells = heap_.allocate(words);
      copy_words(cells, term.cells(), words);
      return open(Term::pointer(cells, abi::kFunctorTag), 1, words);
    }
    return has_vector_class(term) ? copy_vector(term) : term;
  }

  /// Whether copy() would bring the term over the size that is copied without a search for cycles.
  [[nodiscard]] bool would_be_large(Term term) const { return parts_ + part_count(term) > kFewParts; }

  void refuse_cycle() {
    if (!std::exchange(has_searched_, true) && is_cyclic(heap_, root_)) throw Fault("the term is cyclic");
  }

 private:
  /// New cells that still hold the original's parts.
  struct Row {
    Term* next = nullptr;
    Term* end = nullptr;
  };

  /// Only a term with more parts than this is worth searching for a cycle.
  static constexpr std::size_t kFewParts = 1024;

  Term open(Term copy, std::size_t first, std::size_t end) {
    open({copy.cells() + first, copy.cells() + end});
    return copy;
  }

  void open(Row row) {
    opened_ = row;
    parts_ += static_cast<std::size_t>(row.end - row.next);
    if (parts_ > kFewParts) refuse_cycle();
  }

  Term copy_vector(Term vector) {
    const std::span<const Term> elements = vector_elements(heap_, vector);
    Term* cells = nullptr;
    const Term copy = allocate_vector(heap_, elements.size(), cells);
    open({cells, std::ranges::copy(elements, cells).out});
    return copy;
  }

  Heap& heap_;
  Term root_;
  Row opened_;
  std::size_t parts_ = 0;
  bool has_searched_ = false;
  boost::container::small_vector<Row, 16> unfinished_;
};

}  // namespace

Term wrap_as(Heap& heap, Wrapper wrapper, Term content) {
  return make_compound(heap, wrapper_functors()[static_cast<std::size_t>(wrapper)], content);
}

Wrapper wrapper_for(Term term) { return kind_of(term); }

Wrapper wrapper_of(Heap& heap, Term wrapped) {
  if (const std::optional<Wrapper> wrapper = find_wrapper(wrapped)) return *wrapper;
  throw not_wrapped(heap, wrapped);
}

Term wrap(Heap& heap, Term term) {
  const Term anonymous = make_string(heap, "_");
  Converter converter(heap, term);
  return converter.run([&](Term part) {
    if (kind_of(part) == Wrapper::Unknown) converter.refuse_cycle();
    return wrap_as(heap, kind_of(part), part.is_variable() ? anonymous : converter.copy(part));
  });
}

std::string variable_key(Heap& heap, Term name) {
  if (has_string_class(name)) {
    const std::string_view bytes = string_bytes(heap, name);
    return bytes.starts_with('\0') ? '\0' + std::string(bytes) : std::string(bytes);
  }
  if (!name.is_atomic()) throw Fault(describe(heap, name) + " is not a variable's name");
  // The key of a string starts with no zero byte, or with two.
  return '\0' + std::to_string(name.bits());
}

Term unwrap(Heap& heap, Term wrapped) {
  NamedVariables variables(heap);
  return unwrap(heap, wrapped, variables, [](Term /*name*/, Term /*variable*/) {});
}

Term unwrap(Heap& heap, Term wrapped, NamedVariables& variables,
            const std::function<void(Term, Term)>& on_new_name) {
  Converter converter(heap, wrapped);
  return converter.run([&](Term part) {
    const std::optional<Wrapper> wrapper = find_wrapper(part);
    // The copying does not go into these, so it would not meet a cycle there.
    if (!wrapper || wrapper == Wrapper::Unknown) converter.refuse_cycle();
    if (!wrapper) throw not_wrapped(heap, part);
    const Term content = part.argument(0).deref();
    if (wrapper == Wrapper::Variable) {
      const std::string key = variable_key(heap, content);
      const Term fresh = heap.variable();
      const Term variable = variables.named(key, fresh);
      if (variable == fresh && key != "_") on_new_name(content, variable);
      return variable;
    }
    return wrapper == Wrapper::Unknown ? content : converter.copy(content);
  });
}

std::optional<Term> try_unwrap(Heap& heap, Term wrapped) {
  NamedVariables variables(heap);
  Converter converter(heap, wrapped);
  bool is_plain_case = true;
  const Term term = converter.run([&](Term part) {
    const Wrapper wrapper = find_wrapper(part).value_or(Wrapper::Unknown);
    const Term content = wrapper == Wrapper::Unknown ? part : part.argument(0).deref();
    if (wrapper == Wrapper::Unknown || content.is_variable() || converter.would_be_large(content))
      is_plain_case = false;
    if (!is_plain_case) return content;
    return wrapper == Wrapper::Variable ? variables.named(variable_key(heap, content))
                                        : converter.copy(content);
  });
  return is_plain_case ? std::optional(term) : std::nullopt;
}

}  // namespace kl1::io
