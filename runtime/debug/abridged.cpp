#include "debug/abridged.hpp"

#include "core/scheduler/hooks.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "syntax/spelling.hpp"

namespace kl1::debug {
namespace {

/// Wide limits on a term that shares its parts could otherwise take for ever.
constexpr std::size_t kMostBytes = 1 << 20;

class Abridger {
 public:
  Abridger(Heap& heap, const Abridgement& limits) : heap_(heap), limits_(limits) {}

  void add(Term term, std::size_t depth) {
    term = term.deref();
    if (term.is_list()) return add_list(term, depth);
    if (is_vector(term)) return add_parts('{', vector_elements(heap_, term), '}', depth);
    if (term.is_compound() || term.is_goal()) {
      text += describe(heap_, term.is_goal() ? Goal::of(term)->predicate->name : term.functor().name());
      const std::span<const Term> parts = term.is_goal() ? Goal::of(term)->arguments() : term.arguments();
      if (!parts.empty()) add_parts('(', parts, ')', depth);
    } else if (is_string(term) && string_size(term) > limits_.length) {
      text += syntax::quote_string(std::string(string_bytes(heap_, term).substr(0, limits_.length)) + "..");
    } else {
      text += describe(heap_, term);
      if (term.is_variable() && limits_.shows_waiters) add_waiters(term);
    }
  }

  std::string text;

 private:
  [[nodiscard]] bool is_cut(std::size_t depth, std::size_t index) const {
    return depth >= limits_.depth || index >= limits_.length || text.size() > kMostBytes;
  }

  void add_parts(char opener, std::span<const Term> shared, char closer, std::size_t depth) {
    const std::vector<Term> parts(shared.begin(), shared.begin() + static_cast<std::ptrdiff_t>(std::min(
                                                                       shared.size(), limits_.length + 1)));
    text += opener;
    for (std::size_t index = 0; index < parts.size(); ++index) {
      if (index > 0) text += ',';
      if (is_cut(depth, index)) {
        text += "..";
        break;
      }
      add(parts[index], depth + 1);
    }
    text += closer;
  }

  void add_list(Term list, std::size_t depth) {
    for (std::size_t index = 0; list.is_list(); list = list.tail().deref(), ++index) {
      text += index == 0 ? '[' : ',';
      if (is_cut(depth, index)) {
        text += "..]";
        return;
      }
      add(list.head(), depth + 1);
    }
    if (!list.is_nil()) {
      text += '|';
      add(list, depth + 1);
    }
    text += ']';
  }

  void add_waiters(Term variable) {
    for (Term hooks = *variable.cells(); hooks.is_goal() && hooks != kNoGoal; hooks = Goal::of(hooks)->link) {
      Goal* goal = Goal::of(hooks);
      if (goal->predicate == &kGeneratorRecord || is_stale_wait(*goal)) continue;
      if (goal->predicate == &kWaitRecord) goal = Goal::of(goal->priority);
      if (goal->predicate->unwrap != nullptr) goal = &goal->predicate->unwrap(*goal);
      if (goal->predicate->name != Atom() && text.size() < kMostBytes)
        text += '<' + goal->predicate->indicator() + '>';
    }
  }

  Heap& heap_;
  const Abridgement& limits_;
};

}  // namespace

std::string abridged(Heap& heap, Term term, const Abridgement& limits) {
  Abridger abridger(heap, limits);
  abridger.add(term, 0);
  return std::move(abridger.text);
}

}  // namespace kl1::debug
