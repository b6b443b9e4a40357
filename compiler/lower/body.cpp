// A body does, in this order: its `generic:new` goals; its unifications; the queueing of goals with a
// priority; the goals that all those woke; and then its other goals as native calls, in the order of the
// text.
//
// Nothing is checked after a call. If the node has been interrupted, each later call puts its own goal off.
#include "lower/body.hpp"

#include <algorithm>

#include "lower/body_order.hpp"
#include "lower/computation.hpp"
#include "lower/matching.hpp"
#include "lower/scope.hpp"
#include "lower/unification.hpp"
#include "passes/computations.hpp"

namespace kl1::lower {
namespace {

using front::Goal;

class BodyLowering {
 public:
  BodyLowering(TermBuilder& builder, const Frame& frame, const std::vector<Origin>& origins)
      : builder_(builder), frame_(frame), scope_(builder, frame, origins) {}

  Effects lower(const std::vector<Goal>& goals) {
    const BodyOrder order = order_goals(goals, scope_, !builder_.version().is_traced);
    for (const Goal* creation : order.creations) {
      builder_.set_line(creation->position.line);
      if (builder_.version().is_traced) {
        call_outside(*creation);
      } else {
        call_built_in(*creation, creation != order.creations.front());
      }
    }
    bind(order.bindings, goals);
    for (const Goal* step : order.steps) {
      builder_.set_line(step->position.line);
      if (step->pragma) {
        builder_.call_predicate(pragma_site(*step), placed(*step));
        effects_.binds = true;
      } else if (builder_.version().is_traced && !passes::computation_of(*step).is_hidden_from_tracer()) {
        builder_.call_helper("trace_goal", {builder_.goal_record(predicate_of(*step), terms(step->args))});
        effects_.binds = true;
      } else if (step->target) {
        if (call(*step, step == order.steps.back())) return effects_;
      } else {
        call_built_in(*step, step != order.steps.front() || !order.creations.empty());
      }
    }
    scope_.complete();
    finish();
    return effects_;
  }

 private:
  void finish() {
    const Scope::Variable* result = scope_.result();
    ir::Terminator exit;
    if (result != nullptr && result->value) exit.operands = {builder_.term(*result->value)};
    builder_.terminate(std::move(exit));
  }

  std::vector<Operand> terms(const std::vector<Expr>& exprs) {
    std::vector<Operand> operands;
    operands.reserve(exprs.size());
    for (const Expr& expr : exprs) operands.push_back(scope_.term(expr));
    return operands;
  }

  void bind(const std::vector<const Goal*>& bindings, const std::vector<Goal>& goals) {
    const bool queues = std::ranges::any_of(goals, has_priority);
    // Without an inline path, the last unification always reaches the runtime, which can then run the goals.
    const bool last_runs_woken = (bindings.size() == 1 || builder_.is_compact()) && !queues;
    const Analysis& analysis = builder_.unit().analysis(builder_.version().predicate);
    for (const Goal* goal : bindings) {
      builder_.set_line(goal->position.line);
      if (!builder_.is_compact() && analysis.preference.matches.contains(goal) &&
          try_matching(builder_, scope_, *goal, last_runs_woken))
        continue;
      const Datum left = scope_.datum(goal->args[0]);
      const Datum right = scope_.datum(goal->args[1]);
      lower_unification(builder_, left, right, builder_.site({"builtin", "=", 2}, goal->position),
                        last_runs_woken && goal == bindings.back());
    }
    // Queues are stacks, so the last goes in first.
    for (auto goal = goals.rbegin(); goal != goals.rend(); ++goal) {
      if (!has_priority(*goal)) continue;
      std::vector<Operand> arguments = placed(*goal);
      arguments.push_back(pragma_site(*goal));
      builder_.call_helper(goal->pragma->name == "@priority" ? "prioritise" : "deprioritise",
                           std::move(arguments));
    }
    if (bindings.empty() && !queues) return;
    if (!last_runs_woken) lower_run_woken(builder_);
    effects_.binds = true;
  }

  Operand predicate_of(const Goal& goal) {
    return goal.target ? UnitBuilder::definition(*goal.target) : builder_.site(goal.callee, goal.position);
  }

  Operand pragma_site(const Goal& goal) {
    return builder_.site({"builtin", goal.pragma->name, 2}, goal.position);
  }

  /// The pragma's argument, and a record of the goal.
  std::vector<Operand> placed(const Goal& goal) {
    const Operand where = scope_.term(goal.pragma->argument);
    const Operand record = builder_.goal_record(predicate_of(goal), terms(goal.args));
    builder_.store(record, 0, 1, number(abi::kNoGoal));
    builder_.store(record, 0, 2, number(0));
    const Operand tagged = builder_.compute(Op::Add, {record, number(abi::kGoalTag)});
    return {where, builder_.version().is_traced
                       ? builder_.call_helper("trace_placed", {where, tagged, pragma_site(goal)})
                       : tagged};
  }

  void call_outside(const Goal& goal) {
    builder_.call_predicate(predicate_of(goal), terms(goal.args));
    effects_.calls = true;
  }

  void call_built_in(const Goal& goal, bool follows_goals) {
    if (passes::computation_of(goal).kind == passes::Computation::Kind::None) return call_outside(goal);
    effects_.binds |=
        lower_computation(builder_, scope_, goal, effects_.binds || effects_.calls || follows_goals);
  }

  /// The convention by which this body can pass a goal's arguments. It makes those that must be terms.
  Convention offer(const Goal& goal, std::vector<Datum>& inputs) {
    Convention convention = builder_.unit().analysis(*goal.target).preference.convention;
    std::vector<Scope::Variable*> outputs;
    for (std::size_t index = 0; index < convention.size(); ++index) {
      Scope::Variable* output =
          convention[index] >= Passing::Result ? scope_.fresh(goal.args[index]) : nullptr;
      if (output != nullptr && std::ranges::count(outputs, output) == 0) {
        outputs.push_back(output);
        continue;
      }
      inputs[index] = scope_.datum(goal.args[index]);
      if (convention[index] != Passing::Float || inputs[index].type != Type::Float)
        convention[index] = Passing::Term;
    }
    // An output that is also inside an input is no longer private.
    for (std::size_t index = 0; index < convention.size(); ++index) {
      if (convention[index] < Passing::Result || scope_.fresh(goal.args[index]) != nullptr) continue;
      inputs[index] = scope_.datum(goal.args[index]);
      convention[index] = Passing::Term;
    }
    return convention;
  }

  /// Gives whether the call ends the function.
  bool call(const Goal& goal, bool is_last) {
    std::vector<Datum> inputs(goal.args.size());
    const Version& callee = choose_version(goal, inputs);
    std::vector<Scope::Variable*> outputs(inputs.size());
    Scope::Variable* result = nullptr;
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      if (callee.convention[index] >= Passing::Result) outputs[index] = scope_.fresh(goal.args[index]);
      if (callee.convention[index] == Passing::Result) result = outputs[index];
    }
    const bool may_be_tail = is_last && result == scope_.result();
    if (may_be_tail || std::ranges::count(callee.convention, Passing::Hole) > 0) scope_.build_outputs();
    if (may_be_tail) scope_.complete(outputs);

    std::vector<Operand> arguments(inputs.size());
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      // Building an output from a template may have made a variable that was to be private.
      if (outputs[index] != nullptr && outputs[index]->value) return call(goal, is_last);
    }
    for (std::size_t index = 0; index < inputs.size(); ++index)
      arguments[index] = pass(callee.convention[index], inputs[index], outputs[index]);
    const bool is_tail = may_be_tail && std::ranges::all_of(outputs, [](const Scope::Variable* output) {
                           return output == nullptr || output->cells.empty();
                         });
    if (is_tail && &callee == &builder_.version()) return loop(arguments);

    effects_.calls = true;
    const Version& called = is_tail ? callee : builder_.unit().peeled(callee);
    if (called.whole != nullptr) ++effects_.peeled_calls;
    const Operand returned = lower_call(builder_, called, arguments);
    if (result != nullptr) scope_.assign(*result, {returned});
    if (is_tail) {
      finish();
      return true;
    }
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      if (callee.convention[index] == Passing::Hole)
        scope_.assign(*outputs[index], {builder_.load(arguments[index], 0, 0)});
    }
    return false;
  }

  const Version& choose_version(const Goal& goal, std::vector<Datum>& inputs) {
    const Convention offered = offer(goal, inputs);
    const Version& callee = builder_.unit().version(*goal.target, offered);
    for (std::size_t index = 0; index < inputs.size(); ++index) {
      if (offered[index] >= Passing::Result && callee.convention[index] == Passing::Term)
        inputs[index] = scope_.datum(goal.args[index]);
    }
    return callee;
  }

  Operand pass(Passing passing, const Datum& input, Scope::Variable* output) {
    switch (passing) {
      case Passing::Term: return builder_.term(input);
      case Passing::Float: return builder_.machine_float(input);
      case Passing::Result: return {};
      case Passing::Hole: break;
    }
    // Nothing collects during the call, so a spare word of the heap serves as a local would.
    if (output->cells.empty()) return builder_.allocate(1);
    const Cell cell = output->cells.back();
    output->cells.pop_back();
    return builder_.compute(Op::Add, {cell.base, number(cell.index * abi::kWordBytes)});
  }

  bool loop(std::vector<Operand> arguments) {
    for (Operand& argument : arguments) argument = builder_.copy(argument);
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (builder_.version().convention[index] != Passing::Result)
        builder_.move(frame_.arguments[index], arguments[index]);
    }
    builder_.jump(frame_.loop);
    return effects_.loops = true;
  }

  TermBuilder& builder_;
  const Frame& frame_;
  Scope scope_;
  Effects effects_;
};

}  // namespace

Effects lower_body(TermBuilder& builder, const Frame& frame, const front::Clause& clause,
                   const std::vector<Origin>& origins) {
  return BodyLowering(builder, frame, origins).lower(clause.body);
}

Operand lower_call(TermBuilder& builder, const Version& callee, const std::vector<Operand>& arguments) {
  std::vector<Operand> operands = callee.is_general() ? builder.pass(arguments) : arguments;
  const auto function = static_cast<std::int64_t>(callee.function);
  const auto result = std::ranges::find(callee.convention, Passing::Result);
  if (result == callee.convention.end()) {
    builder.perform(Op::Call, std::move(operands), function);
    return {};
  }
  operands.erase(operands.begin() + (result - callee.convention.begin()));
  return builder.compute(Op::Call, std::move(operands), function);
}

}  // namespace kl1::lower
