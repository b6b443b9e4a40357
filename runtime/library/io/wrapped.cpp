// Wraps and unwraps terms of any depth.
#include "library/io/wrapped.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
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

/// A structure like `model` with other parts.
Term with_parts(Heap& heap, Term model, std::span<const Term> parts) {
  if (model.is_list()) return heap.cons(parts[0], parts[1]);
  return model.is_compound() ? heap.compound(model.functor().name(), parts) : make_vector(heap, parts);
}

/// Copies a term from the leaves up. `open` gives the structure whose parts are to be converted for a term,
/// or a leaf. `close` gives the result from the term and that structure's copy, or the leaf.
template <class Open, class Close>
Term convert(Heap& heap, Term root, Open open, Close close) {
  if (is_cyclic(heap, root)) throw Fault("the term is cyclic");
  struct Frame {
    Term term;
    Term structure;
    std::size_t first_result;
  };
  std::vector<Frame> frames;
  std::vector<Term> results;
  const auto enter = [&](Term term) { frames.push_back({term, open(term), results.size()}); };
  for (enter(root.deref()); !frames.empty();) {
    const Frame frame = frames.back();
    const std::size_t done = results.size() - frame.first_result;
    if (done < part_count(frame.structure)) {
      enter(part_of(heap, frame.structure, done).deref());
      continue;
    }
    const Term copy =
        done == 0 ? frame.structure : with_parts(heap, frame.structure, std::span(results).last(done));
    results.resize(frame.first_result);
    results.push_back(close(frame.term, copy));
    frames.pop_back();
  }
  return results.back();
}

}  // namespace

Term wrap_as(Heap& heap, Wrapper wrapper, Term content) {
  return heap.compound(wrapper_functors()[static_cast<std::size_t>(wrapper)].name(), {content});
}

Wrapper wrapper_for(Term term) {
  if (term.is_variable()) return Wrapper::Variable;
  if (term.is_atom()) return Wrapper::Atom;
  if (term.is_integer()) return Wrapper::Integer;
  if (term.is_float()) return Wrapper::Float;
  if (term.is_list()) return Wrapper::List;
  if (term.is_compound()) return Wrapper::Functor;
  if (is_vector(term)) return Wrapper::Vector;
  return is_string(term) ? Wrapper::String : Wrapper::Unknown;
}

Wrapper wrapper_of(Heap& heap, Term wrapped) {
  const auto& functors = wrapper_functors();
  const auto* found =
      std::ranges::find_if(functors, [wrapped](Functor functor) { return wrapped.is(functor); });
  if (found != functors.end()) {
    const auto wrapper = static_cast<Wrapper>(found - functors.begin());
    const Wrapper content = wrapper_for(wrapped.argument(0).deref());
    const Wrapper wanted = wrapper == Wrapper::Variable ? Wrapper::String : wrapper;
    if (content == wanted || content == Wrapper::Variable || wrapper == Wrapper::Unknown) return wrapper;
  }
  throw Fault(describe(heap, wrapped) + " is not a wrapped term");
}

Term wrap(Heap& heap, Term term) {
  const Term anonymous = make_string(heap, "_");
  return convert(
      heap, term, [](Term part) { return part; },
      [&](Term part, Term copy) {
        return wrap_as(heap, wrapper_for(part), part.is_variable() ? anonymous : copy);
      });
}

Term unwrap(Heap& heap, Term wrapped) {
  std::map<std::string, Term> variables;
  const auto open = [&](Term part) {
    return wrapper_of(heap, part) == Wrapper::Unknown ? Term::nil() : part.argument(0).deref();
  };
  const auto close = [&](Term part, Term copy) {
    const Wrapper wrapper = wrapper_of(heap, part);
    if (wrapper == Wrapper::Unknown) return part.argument(0);
    if (wrapper != Wrapper::Variable) return copy;
    const std::string name(string_bytes(heap, copy));
    return name == "_" ? heap.variable() : variables.try_emplace(name, heap.variable()).first->second;
  };
  return convert(heap, wrapped, open, close);
}

}  // namespace kl1::io
