// The merger: an object that holds the output's tail and counts the open inputs, and a goal for each input.
#include <array>
#include <boost/container/small_vector.hpp>
#include <memory>
#include <utility>

#include "core/scheduler/wakeups.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/predicates.hpp"

namespace kl1 {
namespace {

enum Field : std::uint8_t { kOutput = 1, kOpenInputs, kCreator };

class MergerClass final : public ObjectClass {
 public:
  constexpr MergerClass() : ObjectClass("merger", kCreator) {}
};
constexpr MergerClass kMergerClass;

void merge_input(abi::Registers* registers, Word merger, Word input, Word /*unused*/, Word /*unused*/,
                 Word /*unused*/);
constexpr Predicate kMergeInput{.code = merge_input, .arity = 2, .ignores_priority = true, .may_idle = true};

[[noreturn]] void fail(Node& node, Term merger, Term input, const std::string& why) {
  const Term* fields = merger.cells();
  node.fail(*reinterpret_cast<const Predicate*>(fields[kCreator].bits()), std::array{input, fields[kOutput]},
            why);
}

void send(Node& node, Term merger, Term input, Term output) {
  const Term tail = merger.cells()[kOutput];
  if (!node.unify(tail, output))
    fail(node, merger, input, "the merger's output is already bound to something else");
}

/// Stands in the output where an input ran dry that is made on demand, such as a stream from another node.
/// More is asked for only when the reader gets there, so that a slow reader holds its writers back.
class Gate final : public Generator {
 public:
  Gate(Heap& heap, Term merger, Term input, Term rest)
      : Generator(heap),
        merger_(terms().hold(merger)),
        input_(terms().hold(input)),
        rest_(terms().hold(rest)) {}

  void demand(Node& node, Term variable) override {
    node.bind(variable, terms().take(rest_));
    node.schedule(node.make_goal(kMergeInput, {terms().take(merger_), terms().take(input_)}));
  }

 private:
  Held merger_;
  Held input_;
  Held rest_;
};

void add_gate(Node& node, Term merger, Term input) {
  Heap& heap = node.heap();
  const Term rest = heap.variable();
  send(node, merger, input, node.generated_variable(heap.make<Gate>(merger, input, rest)));
  heap.overwrite(merger.cells() + kOutput, rest);
}

/// Passes on what has arrived on one input and on those that it opens, the last first, before any reader
/// runs.
[[gnu::noinline]] void forward(Node& node, Term merger, Term first_input) {
  // An endless input must leave room for the collector. A fixed count keeps the order repeatable.
  constexpr int kStepsAtOnce = 1024;
  Heap& heap = node.heap();
  Term* const fields = merger.cells();
  boost::container::small_vector<Term, 8> inputs{first_input};
  bool has_just_sent = false;
  for (int steps = 0; !inputs.empty(); ++steps) {
    const Term input = inputs.back().deref();
    inputs.pop_back();
    if (input.is_variable() && std::exchange(has_just_sent, false) && Node::generator_of(input) != nullptr) {
      add_gate(node, merger, input);
    } else if (input.is_variable()) {
      node.suspend(node.make_goal(kMergeInput, {merger, input}), input);
    } else if (steps >= kStepsAtOnce) {
      node.schedule(node.make_goal(kMergeInput, {merger, input}));
    } else if (input.is_list()) {
      // The messages that have come together need no variables between them.
      const Term first = heap.cons(input.head(), Term());
      Term* end = first.cells() + 1;
      Term rest = input.tail().deref();
      for (++node.reductions; rest.is_list() && steps + 1 < kStepsAtOnce; ++steps, ++node.reductions) {
        *end = heap.cons(rest.head(), Term());
        end = end->cells() + 1;
        rest = rest.tail().deref();
      }
      const Term tail = *end = heap.variable();
      send(node, merger, input, first);
      heap.overwrite(fields + kOutput, tail);
      inputs.push_back(rest);
      has_just_sent = true;
    } else if (input.is_nil() || is_vector(input)) {
      const std::span<const Term> added =
          input.is_nil() ? std::span<const Term>() : vector_elements(heap, input);
      inputs.insert(inputs.end(), added.begin(), added.end());
      fields[kOpenInputs] = Term::integer(fields[kOpenInputs].as_integer() + std::ssize(added) - 1);
      if (fields[kOpenInputs] == Term::integer(0)) send(node, merger, input, Term::nil());
    } else {
      fail(node, merger, input, describe(heap, input) + " is neither a list nor a vector of streams");
    }
  }
}

[[gnu::noinline]] void merge_any_input(Node& node, Term merger, Term input) {
  if (node.must_yield()) return node.put_off(node.make_goal(kMergeInput, {merger, input}));
  forward(node, merger, input);
  node.run_woken();
}

/// Nearly always one message has come, with a new variable for a tail, and the output's tail is unbound.
void merge_input(abi::Registers* registers, Word merger_bits, Word input_bits, Word, Word, Word) {
  constexpr std::size_t kWords = 3 + abi::kGoalHeaderWords + 2;
  Node& node = Node::of(registers);
  Heap& heap = node.heap();
  const Term merger = Term::from_bits(merger_bits);
  const Term input = Term::from_bits(input_bits).deref();
  const Term output = merger.cells()[kOutput];
  if (!input.is_list() || !input.tail().is_variable() || *input.tail().cells() != input.tail() ||
      !heap.is_young(output) || !output.is_variable() || !heap.has_room(kWords) || node.must_yield()) {
    return merge_any_input(node, merger, input);
  }
  ++node.reductions;
  Term* const words = heap.allocate(kWords);
  merger.cells()[kOutput] = words[1] = words[2] = Term::pointer(words + 2, abi::kVariableTag);
  words[0] = input.head();
  Goal& goal = *new (words + 3) Goal{&kMergeInput, Term::from_bits(abi::kNoGoal),
                                     Term::from_bits(node.priority | abi::kAtomBits)};
  words[3 + abi::kGoalHeaderWords] = merger;
  words[4 + abi::kGoalHeaderWords] = input.tail();
  *input.tail().cells() = goal.term();
  kl1_unify_and_run(registers, output.bits(), Term::pointer(words, abi::kListTag).bits(),
                    merger.cells()[kCreator].bits());
}

Progress new_merger(Call& call) {
  Node& node = call.node();
  Term* const fields = node.heap().allocate(1 + kCreator);
  fields[0] = kMergerClass.header();
  fields[kOutput] = call[1];
  fields[kOpenInputs] = Term::integer(1);
  fields[kCreator] = Term::pointer(node.callee, 0);
  const Term merger = Term::pointer(fields, abi::kObjectTag);
  if (call[0].is_variable()) {
    Wakeups::suspend_new(node, kMergeInput, call[0], merger, call[0]);
  } else {
    forward(node, merger, call[0]);
  }
  return Progress::done();
}

}  // namespace

void add_merger(Library& library) {
  library.add("new", {{"merge", "??", new_merger}});
  library.add("builtin", {{"merge", "??", new_merger}});
}

}  // namespace kl1
