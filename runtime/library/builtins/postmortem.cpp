// Registers the postmortem goal, and carries it from the run that ended to its own.
#include "library/builtins/postmortem.hpp"

#include "core/scheduler/recorder.hpp"
#include "kl1/inspect.hpp"
#include "library/builtins/code.hpp"
#include "library/predicates.hpp"
#include "network/term_codec.hpp"

namespace kl1 {
namespace {

/// Whatever cannot leave its node, such as an unbound variable, arrives as a new variable.
class FreshVariables final : public References {
 public:
  explicit FreshVariables(Heap& heap) : heap_(heap) {}
  RemoteReference export_term(Term /*term*/, NodeId /*to*/) override { return {}; }
  Term import_term(const RemoteReference& /*reference*/) override { return heap_.variable(); }

 private:
  Heap& heap_;
};

std::span<const Term> goal_arguments(Term goal) {
  return goal.is_atom() ? std::span<const Term>() : goal.arguments();
}

struct Registration final : Service {
  explicit Registration(Node& node) : terms(node.heap()) {}

  const Predicate* predicate = nullptr;
  std::chrono::nanoseconds time{};
  TermStore terms;
  Held goal;
};

Term goal_to_register(Call& call) {
  if (!call[1].is_atom() && !call[1].is_compound())
    throw Fault(describe(call.heap(), call[1]) + " is not a goal");
  return call[1];
}

Progress register_goal(Call& call, const Predicate* predicate, Term goal) {
  auto& registration = call.node().service<Registration>();
  registration.predicate = predicate;
  registration.time = shared_time(call.node());
  registration.terms.take(registration.goal);
  registration.goal = registration.terms.hold(goal);
  return call.answer(2, Term::nil());
}

Progress register_in_module(Call& call) {
  const Term goal = goal_to_register(call);
  const Atom name = goal.is_atom() ? goal.as_atom() : goal.functor().name();
  const Predicate* predicate =
      call.node().program().find(call[0].as_atom(), name, goal_arguments(goal).size());
  if (predicate == nullptr) throw Fault("the module defines no such predicate");
  return register_goal(call, predicate, goal);
}

/// The goal gives only the arguments.
Progress register_with_predicate(Call& call) {
  const Term goal = goal_to_register(call);
  const Predicate& predicate = predicate_behind(call.node(), call[0]);
  if (predicate.arity != goal_arguments(goal).size())
    throw Fault("the predicate's arity is " + std::to_string(predicate.arity) + ", not " +
                std::to_string(goal_arguments(goal).size()));
  return register_goal(call, &predicate, goal);
}

}  // namespace

std::optional<PostmortemGoal> PostmortemGoal::left_on(Node& node) {
  const auto& registration = node.service<Registration>();
  if (registration.predicate == nullptr) return std::nullopt;
  PostmortemGoal goal{registration.predicate, registration.time};
  FreshVariables variables(node.heap());
  TermEncoder(node.heap(), variables)
      .encode(goal_arguments(registration.terms.get(registration.goal)), {Transfer::Mode::Eager}, node.id(),
              goal.arguments);
  return goal;
}

void PostmortemGoal::start(Node& node) const {
  std::vector<Term> terms(predicate->arity);
  FreshVariables variables(node.heap());
  wire::Reader reader(arguments);
  TermDecoder(node.heap(), variables).decode(reader, terms);
  node.schedule(node.make_goal(*predicate, terms));
}

void add_postmortem(Library& library) {
  library.add("system_control", {{"postmortem", "a+?", register_in_module},
                                 {"register_postmortem", "++?", register_with_predicate}});
}

}  // namespace kl1
