// Unification as a goal, pragmas, printing, and a program's view of its own node.
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <map>

#include "core/scheduler/pragmas.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/in_order.hpp"
#include "library/builtins/standard_output.hpp"
#include "library/predicates.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

Progress unify(Call& call) {
  if (!call.node().unify(call[0], call[1])) throw Fault("the terms differ");
  return Progress::done();
}

struct Dealer final : Service {
  explicit Dealer(const Node& node) : next(static_cast<std::int64_t>(node.id())) {}
  std::int64_t next;
};

template <bool IsRelative>
Progress at_priority(Call& call) {
  Goal& goal = *Goal::of(call[1]);
  goal.priority = priority_for(call.node(), IsRelative, call.integer(0));
  call.node().schedule(goal);
  return Progress::done();
}

Progress at_node(Call& call) {
  Node& node = call.node();
  const auto count = static_cast<std::int64_t>(node.node_count());
  if (!call[0].is_integer() && call[0] != Term::atom("any"))
    throw Fault(describe(call.heap(), call[0]) + " is neither a node's number nor any");
  // An `any` known only at run time is placed round-robin, since only the compiler can make a goal stealable.
  const std::int64_t number = call[0].is_integer() ? call.integer(0) : node.service<Dealer>().next++;
  const auto target = static_cast<NodeId>((number % count + count) % count);
  Goal& goal = *Goal::of(call[1]);
  goal.priority = Term::integer(node.current_priority());
  if (count == 1) {
    node.schedule(goal);
  } else if (target == node.id()) {
    node.service<Network>().spawner().spawn_here(goal);
  } else {
    node.service<Network>().spawn(target, goal);
  }
  return Progress::done();
}

/// On one node, a goal that is placed by number is simply called.
void enter_at_node(abi::Registers* registers, Word where, Word goal_bits, Word third, Word fourth,
                   Word fifth) {
  Node& node = Node::of(registers);
  Goal& goal = *Goal::of(Term::from_bits(goal_bits));
  if (node.node_count() > 1 || !Term::from_bits(where).deref().is_integer() || node.must_yield() ||
      node.woken != abi::kNoGoal || goal.predicate->instead_of_queueing != nullptr)
    return Operation::enter(registers, where, goal_bits, third, fourth, fifth);
  ++node.reductions;
  goal.priority = Term::from_bits(node.priority);
  node.call(goal);
}

Progress current_node(Call& call) {
  call.give(0, Term::integer(static_cast<std::uint32_t>(call.node().id())));
  return call.answer(1, Term::integer(static_cast<std::int64_t>(call.node().node_count())));
}

Progress unbound(Call& call) {
  if (!call[0].is_variable()) return call.answer(1, make_vector(call.heap(), {call[0]}));
  constexpr int kHalf = 24;
  const auto address =
      static_cast<std::int64_t>(call.heap().number_of(call[0]) & ((Word{1} << 2 * kHalf) - 1));
  return call.answer(1, make_vector(call.heap(), {Term::integer(address >> kHalf),
                                                  Term::integer(address & ((1 << kHalf) - 1)), call[0]}));
}

bool write(std::string_view text) { return std::fwrite(text.data(), 1, text.size(), stdout) == text.size(); }

/// The terms that `builtin:print` is waiting for. Those that never come are printed as they stand at the end.
class LatePrints final : public Service {
 public:
  explicit LatePrints(Node& node) : heap_(node.heap()), terms_(heap_) {}

  Term add(Term term) {
    waiting_.emplace(next_ticket_, terms_.hold(term));
    return Term::integer(next_ticket_++);
  }
  Term take(Term ticket) { return terms_.take(waiting_.extract(ticket.as_integer()).mapped()); }
  void finish() override {
    for (const auto& [ticket, term] : waiting_) write(print_text(heap_, terms_.get(term)) + '\n');
  }

 private:
  Heap& heap_;
  TermStore terms_;
  std::map<std::int64_t, Held> waiting_;
  std::int64_t next_ticket_ = 0;
};

/// On one node a term prints as it stands, as in KLIC. On several, its parts may only be elsewhere.
Progress await_printable(Node& node, Term term) {
  if (term.is_variable()) return Progress::wait(term);
  return node.node_count() > 1 ? await_ground(node, term) : Progress::done();
}

Progress print_now(Heap& heap, Term term) {
  write_standard_output(print_text(heap, term) + '\n');
  return Progress::done();
}

Progress display(Call& call) { return print_now(call.heap(), call[0]); }

/// Writes without a newline, and then binds the second argument.
Progress output_and_tell(Call& call, std::string_view text) {
  write_standard_output(text);
  return call.answer(1, Term::nil());
}

Progress print_and_tell(Call& call) { return output_and_tell(call, print_text(call.heap(), call[0])); }

Progress put_byte(Call& call) {
  return output_and_tell(call, std::string(1, static_cast<char>(call.integer(0))));
}

Progress print_late(Call& call) {
  const Progress progress = await_printable(call.node(), call[0]);
  return progress.is_done() ? print_now(call.heap(), call.node().service<LatePrints>().take(call[1]))
                            : progress;
}

Progress print(Call& call) {
  Node& node = call.node();
  const Progress progress = await_printable(node, call[0]);
  if (progress.is_done()) return print_now(node.heap(), call[0]);
  static constexpr Operation kPrintLate{"print", "??", in_order<print_late>};
  static const Predicate late = [] {
    Predicate predicate = Predicate::built_in("builtin", kPrintLate);
    predicate.may_idle = true;
    return predicate;
  }();
  node.suspend(node.make_goal(late, {call[0], node.service<LatePrints>().add(call[0])}), progress.awaited());
  return Progress::done();
}

/// A collection can happen only between goals, so the goal asks for one and runs again after it.
Progress report_collection(Call& call) {
  call.give(1, call[0]);
  return call.answer(2, Term::integer(static_cast<std::int64_t>(call.heap().used_words())));
}

Progress collect(Call& call) {
  static constexpr Operation kReport{"gc", "i??", report_collection};
  static const Predicate report = Predicate::built_in("system_control", kReport);
  Node& node = call.node();
  node.heap().request_full_collection();
  node.put_off(node.make_goal(
      report, {Term::integer(static_cast<std::int64_t>(node.heap().used_words())), call[0], call[1]}));
  return Progress::done();
}

}  // namespace

void write_standard_output(std::string_view text) {
  if (!write(text)) throw Fault(std::string("cannot write to the standard output: ") + std::strerror(errno));
}

void add_core_predicates(Library& library) {
  library.add("builtin", {{"=", "??", unify},
                          {"@priority", "i?", at_priority<false>},
                          {"@lower_priority", "i?", at_priority<true>},
                          {"@node", "+?", at_node, nullptr, enter_at_node},
                          {"current_node", "??", current_node},
                          {"unbound", "??", in_order<unbound>},
                          {"idle", "", [](Call& /*call*/) { return Progress::done(); }},
                          {"print", "?", in_order<print>},
                          {"print", "+?", in_order<print_and_tell>},
                          {"putc", "i?", in_order<put_byte>}});
  library.add("guard", {{"display_console", "?", display}, {"put_console", "?", display}});
  library.add("variable", {{"unbound", "??", in_order<unbound>}});
  library.add("system_control", {{"gc", "??", collect}});
}

}  // namespace kl1

kl1::Word kl1_current_node(kl1::abi::Registers* registers) {
  const kl1::Node& node = kl1::Node::of(registers);
  registers->spilled[kl1::abi::kSecondResult] =
      kl1::Term::integer(static_cast<std::int64_t>(node.node_count())).bits();
  return kl1::Term::integer(static_cast<std::uint32_t>(node.id())).bits();
}
