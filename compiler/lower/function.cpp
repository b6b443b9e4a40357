// Lowers one version of a predicate to a function:
//
//   entry:   if no goal waits for the outputs, call the version that keeps them private, and bind them
//   select:  choose a clause
//   commit:  if the node is interrupted, or its heap or stack is full, stop; else do the body
//   stop:    make a goal record, which the runtime suspends, puts off or reports as failed
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "lower/body.hpp"
#include "lower/decisions.hpp"
#include "lower/unification.hpp"
#include "lower/unit.hpp"

namespace kl1::lower {
namespace {

std::string function_name(const front::Name& name, const Version& version) {
  constexpr std::size_t kLongestName = 60;
  std::string text = fmt::format("kl1_{}_{}", name.module, name.name).substr(0, kLongestName);
  std::ranges::replace_if(text, [](char byte) { return byte < 0 || std::isalnum(byte) == 0; }, '_');
  return fmt::format("{}_{}_{}{}", text, name.arity, version.is_general() ? 'e' : 'v', version.function);
}

std::string origin_of(const front::Name& name, const Version& version) {
  const std::string predicate = front::indicator(name);
  if (version.is_general()) return predicate + (version.is_traced ? ", traced" : ", general");
  return fmt::format("{}, {} {}", predicate, version.whole != nullptr ? "base cases of" : "special",
                     passes::convention_text(version.convention));
}

class FunctionLowering {
 public:
  FunctionLowering(UnitBuilder& unit, const Version& version)
      : unit_(unit),
        version_(version),
        analysis_(unit.analysis(version.predicate)),
        builder_(function_, unit, version) {}

  ir::Function lower() {
    const front::Predicate& predicate = unit_.program().predicates[version_.predicate];
    function_.name = function_name(predicate.name, version_);
    function_.origin = origin_of(predicate.name, version_);
    function_.file = unit_.program().files[predicate.file].path();
    function_.line = predicate.position.line;
    builder_.set_line(predicate.position.line);
    function_.is_plain =
        version_.is_traced || std::ranges::any_of(predicate.clauses, [](const front::Clause& clause) {
          return clause.body.size() > kMostOptimisedGoals;
        });
    add_parameters();
    if (version_.is_traced) {
      ask_tracer();
    } else if (version_.is_general()) {
      try_special_version(predicate.position);
    }
    frame_.loop = builder_.block("select");
    builder_.jump(frame_.loop);
    builder_.enter(frame_.loop);

    DecisionLowering decisions(builder_, frame_);
    put_off_ = builder_.block("put_off");
    // A guard that has effects must not be tried twice, so its function makes its checks first.
    const bool checks_first = std::ranges::any_of(analysis_.selection.tests, [](const passes::Test& test) {
      return test.kind == passes::Test::Kind::InlineC ||
             (test.kind == passes::Test::Kind::Library && test.callee.module == "guard");
    });
    if (checks_first) add_checks(true, true);
    builder_.take_allocated();
    decisions.lower();
    const bool guards_allocate = builder_.take_allocated();
    for (std::size_t commit = 0; commit < analysis_.selection.commits.size(); ++commit) {
      add_commit(decisions, commit, guards_allocate, checks_first);
    }
    builder_.set_line(predicate.position.line);
    if (version_.whole != nullptr) {
      add_call_of_whole(decisions);
    } else {
      add_stop(decisions);
    }
    builder_.finish();
    function_.prefers_inlining = version_.whole != nullptr || (!version_.is_general() && is_leaf_ &&
                                                               function_.blocks.size() <= kMostInlinedBlocks);
    function_.prefers_inlining &= !function_.is_plain;
    return std::move(function_);
  }

 private:
  static constexpr std::size_t kMostInlinedBlocks = 32;
  static constexpr std::size_t kMostOptimisedGoals = 200;

  void add_parameters() {
    const Convention& convention = version_.convention;
    if (version_.is_general()) {
      for (Word index = 0; index < abi::kRegisterArguments; ++index)
        frame_.arguments.push_back(builder_.local());
      function_.parameters = abi::kRegisterArguments;
      for (std::size_t index = abi::kRegisterArguments; index < convention.size(); ++index) {
        frame_.arguments.push_back(builder_.compute(Op::ReadSpilled, {}, static_cast<std::int64_t>(index)));
      }
      frame_.arguments.resize(convention.size());
      return;
    }
    for (const Passing passing : convention) {
      function_.has_result |= passing == Passing::Result;
      frame_.arguments.push_back(
          passing == Passing::Result
              ? Operand()
              : builder_.local(passing == Passing::Float ? ir::Type::Float : ir::Type::Bits));
    }
    function_.parameters = function_.locals.size();
  }

  void ask_tracer() {
    const Operand record =
        builder_.goal_record(UnitBuilder::definition(version_.predicate), frame_.arguments);
    const BlockId reduce = builder_.block();
    builder_.leave_unless(equal(builder_.call_helper("trace_enter", {record}), number(0)), reduce,
                          Odds::Even);
    builder_.terminate({});
    builder_.enter(reduce);
  }

  /// A goal that was put off, or whose caller has shown its outputs to others, comes back to speed here.
  void try_special_version(front::Position position) {
    Convention offered = analysis_.preference.convention;
    if (!analysis_.preference.runs_alone)
      std::ranges::replace_if(
          offered, [](Passing passing) { return passing >= Passing::Result; }, Passing::Term);
    const Version& special = unit_.version(version_.predicate, offered);
    if (special.is_general()) return;

    const BlockId general = builder_.block("general");
    // A goal that has been put off may be about to wait for an output, and must get to do so first.
    if (std::ranges::any_of(special.convention, [](Passing passing) { return passing >= Passing::Result; })) {
      builder_.leave_if(equal(builder_.read(ir::Register::StackLimit), number(abi::kYielding)), general,
                        Odds::Unlikely);
    }
    std::vector<Operand> arguments = frame_.arguments;
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (special.convention[index] == Passing::Float) {
        arguments[index] =
            builder_.require_number({arguments[index]}, Number::Float, [general] { return general; });
      } else if (special.convention[index] != Passing::Term) {
        require_unwatched(arguments[index], general);
      }
    }
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (special.convention[index] == Passing::Hole) arguments[index] = builder_.allocate(1);
    }
    const BlockId call = builder_.block(ir::kSpecialRole);
    builder_.jump(call);
    builder_.enter(call);
    const Operand result = lower_call(builder_, special, arguments);
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (special.convention[index] < Passing::Result) continue;
      const Operand value =
          special.convention[index] == Passing::Hole ? builder_.load(arguments[index], 0, 0) : result;
      lower_unification(builder_, {frame_.arguments[index]}, {value},
                        builder_.site({"builtin", "=", 2}, position), true);
    }
    builder_.terminate({});
    builder_.enter(general);
  }

  void require_unwatched(Operand output, BlockId otherwise) {
    const BlockId unwatched = builder_.block();
    builder_.leave_unless(builder_.has_tag(output, abi::kVariableTag), otherwise);
    const Operand content = builder_.load(output, abi::kVariableTag, 0);
    builder_.leave_if(equal(content, output), unwatched);
    builder_.branch(equal(content, number(abi::kNoGoal)), unwatched, otherwise);
    builder_.enter(unwatched);
  }

  void add_checks(bool of_heap, bool of_stack) {
    builder_.leave_unless(
        below(builder_.read(ir::Register::Reductions), builder_.read(ir::Register::ReductionLimit)),
        put_off_);
    if (of_heap) {
      builder_.leave_if(below(builder_.read(ir::Register::HeapLimit), builder_.read(ir::Register::HeapTop)),
                        put_off_, Odds::Unlikely);
    }
    if (of_stack) {
      builder_.leave_if(
          below(builder_.compute(Op::StackPointer, {}), builder_.read(ir::Register::StackLimit)), put_off_,
          Odds::Unlikely);
    }
  }

  void add_commit(DecisionLowering& decisions, std::size_t index, bool guards_allocate, bool is_checked) {
    const std::optional<BlockId> start = decisions.commit_block(index);
    if (!start) return;
    const passes::Commit& commit = analysis_.selection.commits[index];
    if (version_.whole != nullptr && std::ranges::any_of(commit.clause->body, [](const front::Goal& goal) {
          return goal.kind != front::Goal::Kind::Unify;
        })) {
      builder_.enter(*start);
      return builder_.jump(decisions.stop_block());
    }
    builder_.set_line(commit.clause->position.line);
    const BlockId body = builder_.block("body");
    builder_.enter(body);
    const Effects effects = lower_body(builder_, frame_, *commit.clause, decisions.origins(commit));
    is_leaf_ &= !effects.calls && !effects.loops;

    // A clause that only gives its caller a result cannot run out of order, and needs no check.
    const bool allocates = builder_.take_allocated() || guards_allocate;
    const bool needs_order = effects.loops || effects.binds || analysis_.tree.is_timing_dependent;
    builder_.set_line(commit.clause->position.line);
    builder_.enter(*start);
    if (!is_checked && (allocates || effects.calls || needs_order)) add_checks(allocates, effects.calls);
    // A caller counts for the base cases that it has inlined, since most such calls are base cases.
    const bool counts_itself =
        version_.whole == nullptr && !unit_.program().predicates[version_.predicate].is_movable;
    if (const std::int64_t count = effects.peeled_calls + (counts_itself ? 1 : 0))
      builder_.perform(Op::CountReductions, {}, count);
    builder_.jump(body);
  }

  void add_call_of_whole(const DecisionLowering& decisions) {
    builder_.enter(put_off_);
    builder_.jump(decisions.stop_block());
    builder_.enter(decisions.stop_block());
    builder_.perform(Op::CountReductions, {}, -1);
    const Operand result = lower_call(builder_, *version_.whole, frame_.arguments);
    builder_.terminate({ir::Terminator::Kind::Return, std::vector(function_.has_result ? 1 : 0, result)});
  }

  void add_stop(const DecisionLowering& decisions) {
    builder_.enter(put_off_);
    builder_.move(decisions.awaited(), number(abi::kNoGoal));
    builder_.jump(decisions.stop_block());

    builder_.enter(decisions.stop_block());
    if (version_.is_traced) {
      builder_.call_helper("trace_stop", {decisions.awaited()});
      return builder_.terminate({});
    }
    std::vector<Operand> arguments = frame_.arguments;
    ir::Terminator exit;
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      const Passing passing = version_.convention[index];
      if (passing == Passing::Term) continue;
      arguments[index] = passing == Passing::Float ? builder_.term({arguments[index], Type::Float, true})
                                                   : builder_.new_variable();
      if (passing == Passing::Hole) builder_.store(frame_.arguments[index], 0, 0, arguments[index]);
      if (passing == Passing::Result) exit.operands = {arguments[index]};
    }
    builder_.call_helper(
        "suspend",
        {builder_.goal_record(UnitBuilder::definition(version_.predicate), arguments), decisions.awaited()});
    builder_.terminate(std::move(exit));
  }

  UnitBuilder& unit_;
  const Version& version_;
  const Analysis& analysis_;
  ir::Function function_;
  TermBuilder builder_;
  Frame frame_;
  BlockId put_off_ = 0;
  bool is_leaf_ = true;
};

}  // namespace

ir::Function lower_version(UnitBuilder& unit, const Version& version) {
  return FunctionLowering(unit, version).lower();
}

}  // namespace kl1::lower
