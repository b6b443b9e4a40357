#include "debug/tracer.hpp"

#include <algorithm>
#include <chrono>

#include "core/scheduler/hooks.hpp"
#include "core/scheduler/inspector.hpp"
#include "debug/records.hpp"
#include "kl1/generated.hpp"
#include "kl1/inspect.hpp"

namespace kl1::debug {
namespace {

enum Argument : std::uint8_t { kId, kTrace, kHasBeenCalled, kInner, kArity };

void run_wrapper(abi::Registers* registers, Word id, Word trace, Word has_been_called, Word inner,
                 Word /*unused*/);

constexpr Predicate kWrapper{.code = run_wrapper, .arity = kArity, .unwrap = [](Goal& wrapper) -> Goal& {
                               return *Goal::of(wrapper.arguments()[kInner]);
                             }};

class Tracer final : public Service {
 public:
  explicit Tracer(Node& node) : node_(node), console_(node.options().console.get()) {}

  /// Whether the traced code may go on with the goal. If not, the goal has been dealt with.
  bool enter(Goal& goal) {
    if (current_ != nullptr && std::exchange(current_->is_expected, false) &&
        goal.predicate == current_->goal.predicate)
      return true;
    if (current_ != nullptr) {
      add(goal);
    } else {
      node_.call(wrap(goal, new_mark(goal, Mark::Trace::On)));
    }
    return false;
  }

  /// Putting a goal off puts off the rest of the body too, arithmetic included, which keeps their order.
  void add(Goal& goal) {
    const Mark mark = new_mark(goal, current_->mark.trace);
    Goal& wrapper = wrap(goal, mark);
    current_->add({&goal, mark}, &wrapper);
    node_.put_off(wrapper);
  }

  /// Gives the record that the pragma is to place.
  Goal& place(Goal& goal, Term where, const Predicate& pragma) {
    const std::string_view name = pragma.name.name();
    const Mark mark = new_mark(goal, current_->mark.trace);
    // Only the goal itself can go to another node, where it gets a new mark.
    Goal* wrapper = name == "@node" ? nullptr : &wrap(goal, mark);
    current_->add({&goal, mark, false, std::string(name) + '(' + describe(node_.heap(), where) + ')'},
                  wrapper);
    return wrapper != nullptr ? *wrapper : goal;
  }

  void stop(Term awaited) { current_->awaited = awaited; }

  void run(Goal& goal, Mark mark, bool has_been_called) {
    if (current_ != nullptr || node_.must_yield()) return node_.put_off(wrap(goal, mark, has_been_called));
    if (!has_been_called) visit(Port::Call, goal, mark);
    Reduction reduction{goal, mark};
    const std::uint64_t suspensions = Inspector(node_).suspensions();
    const std::uint64_t reductions = node_.reductions;
    perform(reduction);
    if (reduction.awaited) return suspend(reduction);

    add_woken(reduction);
    const bool has_waited =
        goal.predicate->operation != nullptr && Inspector(node_).suspensions() > suspensions;
    if (Inspector(node_).recorder() != nullptr && node_.reductions > reductions)
      ++Inspector(node_).recorder()->usage(*goal.predicate).reductions;
    visit(has_waited ? Port::Suspend : Port::Reduce, goal, reduction.mark, reduction.subgoals);
    for (std::size_t index = 0; index < reduction.subgoals.size(); ++index) {
      if (Goal* wrapper = reduction.wrappers[index])
        wrapper->arguments()[kTrace] = Term::integer(static_cast<int>(reduction.subgoals[index].mark.trace));
    }
  }

 private:
  struct Reduction {
    Goal& goal;
    Mark mark;
    bool is_expected = true;
    std::optional<Term> awaited;
    std::vector<Subgoal> subgoals;
    std::vector<Goal*> wrappers;  ///< For each subgoal, unless it has gone to a node.

    void add(Subgoal subgoal, Goal* wrapper) {
      subgoals.push_back(std::move(subgoal));
      wrappers.push_back(wrapper);
    }
  };

  /// Lists first the goals that the reduction has woken: those put off that it did not make.
  void add_woken(Reduction& reduction) const {
    if (console_ == nullptr || Inspector(node_).first_put_off() == nullptr) return;
    std::ptrdiff_t count = 0;
    for (Term rest = Inspector(node_).first_put_off()->term(); rest != kNoGoal; rest = Goal::of(rest)->link) {
      Goal& wrapper = *Goal::of(rest);
      if (wrapper.predicate != &kWrapper || std::ranges::count(reduction.wrappers, &wrapper) > 0) continue;
      reduction.subgoals.insert(reduction.subgoals.begin() + count,
                                {&kWrapper.unwrap(wrapper), mark_of(wrapper), true});
      reduction.wrappers.insert(reduction.wrappers.begin() + count++, &wrapper);
    }
  }

  Mark new_mark(const Goal& goal, Mark::Trace parent) {
    if (console_ == nullptr) return {};
    return {console_->new_id(),
            parent == Mark::Trace::On ? console_->default_trace(*goal.predicate) : parent};
  }

  Goal& wrap(Goal& goal, Mark mark, bool has_been_called = false) {
    goal.link = kNoGoal;
    goal.priority = Term();
    return node_.make_goal(kWrapper, {Term::integer(mark.id), Term::integer(static_cast<int>(mark.trace)),
                                      Term::integer(has_been_called ? 1 : 0), goal.term()});
  }

  void visit(Port port, Goal& goal, Mark& mark, std::span<Subgoal> subgoals = {}) {
    if (console_ != nullptr) console_->visit(node_, port, goal, mark, subgoals);
  }

  void perform(Reduction& reduction) {
    const Node::Time start = node_.options().profiles ? node_.now() : Node::Time();
    current_ = &reduction;
    try {
      Inspector(node_).call_now(reduction.goal);
    } catch (const Outcome& outcome) {
      current_ = nullptr;
      if (!outcome.report.empty()) visit(Port::Fail, reduction.goal, reduction.mark);
      throw;
    }
    current_ = nullptr;
    if (node_.options().profiles)
      Inspector(node_).recorder()->usage(*reduction.goal.predicate).nanoseconds +=
          static_cast<Word>((node_.now() - start).count());
  }

  void suspend(Reduction& reduction) {
    const Term awaited = *reduction.awaited;
    if (awaited == kNoGoal || node_.must_yield())
      return node_.put_off(wrap(reduction.goal, reduction.mark, true));
    visit(awaited.is_atomic() ? Port::Fail : Port::Suspend, reduction.goal, reduction.mark);
    Goal& goal = awaited.is_atomic() ? reduction.goal : wrap(reduction.goal, reduction.mark);
    kl1_suspend(&node_, reinterpret_cast<Word>(&goal), awaited.bits());
  }

  Node& node_;
  Console* console_;  ///< Null when only profiling.
  Reduction* current_ = nullptr;
};

Tracer& tracer_of(abi::Registers* registers) { return Node::of(registers).service<Tracer>(); }

void run_wrapper(abi::Registers* registers, Word id, Word trace, Word has_been_called, Word inner, Word) {
  const Mark mark{Term::from_bits(id).as_integer(),
                  static_cast<Mark::Trace>(Term::from_bits(trace).as_integer())};
  tracer_of(registers).run(*Goal::of(Term::from_bits(inner)), mark, has_been_called != 0);
}

}  // namespace

Mark mark_of(Goal& wrapper) {
  return {wrapper.arguments()[kId].as_integer(),
          static_cast<Mark::Trace>(wrapper.arguments()[kTrace].as_integer())};
}

}  // namespace kl1::debug

using kl1::Goal;
using kl1::Term;
using kl1::Word;
using kl1::abi::Registers;
using kl1::debug::tracer_of;

Word kl1_trace_enter(Registers* registers, Word goal) {
  return tracer_of(registers).enter(*reinterpret_cast<Goal*>(goal)) ? 1 : 0;
}

void kl1_trace_goal(Registers* registers, Word goal) {
  tracer_of(registers).add(*reinterpret_cast<Goal*>(goal));
}

Word kl1_trace_placed(Registers* registers, Word where, Word goal, Word site) {
  const auto& pragma = *reinterpret_cast<const kl1::Predicate*>(site);
  return tracer_of(registers)
      .place(*Goal::of(Term::from_bits(goal)), Term::from_bits(where), pragma)
      .term()
      .bits();
}

void kl1_trace_stop(Registers* registers, Word awaited) {
  tracer_of(registers).stop(Term::from_bits(awaited));
}
