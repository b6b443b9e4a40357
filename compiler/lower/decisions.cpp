#include "lower/decisions.hpp"

#include <algorithm>

#include "kl1/term.hpp"
#include "lower/guard_shortcuts.hpp"

namespace kl1::lower {

using passes::Decision;
using passes::DecisionId;
using passes::Shape;
using passes::Test;
using passes::Value;
using passes::ValueId;

DecisionLowering::DecisionLowering(TermBuilder& builder, const Frame& frame)
    : builder_(builder),
      frame_(frame),
      selection_(builder.unit().analysis(builder.version().predicate).selection),
      tree_(builder.unit().analysis(builder.version().predicate).tree),
      awaited_(builder.local()),
      stop_(builder.block("stop")),
      blocks_(tree_.decisions.size()),
      commits_(selection_.commits.size()),
      locals_(selection_.values.size()),
      is_switched_(selection_.values.size()) {
  for (const Decision& decision : tree_.decisions) {
    if (decision.kind == Decision::Kind::Switch) is_switched_[decision.subject] = true;
  }
  for (ValueId id = 0; id < selection_.values.size(); ++id) {
    const Value& value = selection_.values[id];
    if (value.kind == Value::Kind::Part && is_switched_[id])
      parts_.emplace(std::pair(value.operands[0], value.shape), id);
    if (value.kind == Value::Kind::Output && value.number == 0) outputs_.emplace(value.test, id);
  }
}

void DecisionLowering::lower() {
  builder_.move(awaited_, number(0));
  if (std::ranges::count(selection_.tests, Test::Kind::Divisor, &Test::kind) > 0)
    failure_ = builder_.copy(number(0));
  builder_.jump(block_for(tree_.root));
  while (!pending_.empty()) {
    const DecisionId id = pending_.back();
    pending_.pop_back();
    builder_.enter(block_for(id));
    lower_decision(tree_.decisions[id]);
  }
}

BlockId DecisionLowering::block_for(DecisionId decision) {
  std::optional<BlockId>& block = blocks_[decision];
  if (!block) {
    block = builder_.block();
    pending_.push_back(decision);
  }
  return *block;
}

Operand DecisionLowering::local_for(ValueId id) {
  std::optional<Operand>& local = locals_[id];
  if (!local) local = builder_.local();
  return *local;
}

Operand DecisionLowering::load_part(ValueId id) {
  const Value& part = selection_.values[id];
  Cache cache;
  const Operand whole = datum(part.operands[0], cache).operand;
  const auto index = static_cast<Word>(part.number);
  return part.shape.kind == Shape::Kind::List ? builder_.load(whole, abi::kListTag, index)
                                              : builder_.load(whole, abi::kFunctorTag, 1 + index);
}

Operand DecisionLowering::output_of(passes::TestId test) {
  const auto found = outputs_.find(test);
  return found != outputs_.end() ? local_for(found->second) : builder_.local();
}

Operand DecisionLowering::machine_number(ValueId id, Number type, Cache& cache) {
  const Datum value = datum(id, cache);
  // A float argument that is wanted as an integer has failed its test, so this code is never reached.
  if (type == Number::Integer) return value.is_unboxed ? number(0) : value.operand;
  return builder_.machine_float(value);
}

Datum DecisionLowering::datum(ValueId id, Cache& cache) {
  const Value& value = selection_.values[id];
  switch (value.kind) {
    case Value::Kind::Argument: {
      const bool is_float = builder_.version().convention[id] == Passing::Float;
      return {frame_.arguments[id], is_float ? Type::Float : Type::Any, is_float};
    }
    case Value::Kind::Part: return {is_switched_[id] ? local_for(id) : load_part(id), value.type};
    case Value::Kind::Output: return {local_for(id), value.type};
    case Value::Kind::Integer: return {TermBuilder::integer(value.number), Type::Integer};
    case Value::Kind::Float:
      return {{Operand::Kind::Float, static_cast<Word>(value.number)}, Type::Float, true};
    case Value::Kind::Priority: return {builder_.read(ir::Register::Priority), Type::Integer};
    case Value::Kind::Index: return {tables_.index(selection_.table_of(value)), value.type};
    case Value::Kind::Body:
      return {tables_.body_of(selection_.table_of(value), local_for(value.operands[0])), value.type};
    case Value::Kind::Arithmetic: break;
  }
  if (const auto known = cache.find(id); known != cache.end()) return known->second;
  const auto op = static_cast<Operator>(value.number);
  const Operand left = machine_number(value.operands[0], info(op).operands, cache);
  const Operand right =
      value.operands.size() > 1 ? machine_number(value.operands[1], info(op).operands, cache) : Operand();
  return cache[id] = {builder_.apply(op, left, right), value.type, value.type == Type::Float};
}

std::vector<Origin> DecisionLowering::origins(const passes::Commit& commit) {
  std::vector<Origin> result(commit.bindings.size());
  Cache cache;
  for (std::size_t variable = 0; variable < result.size(); ++variable) {
    const std::optional<ValueId>& id = commit.bindings[variable];
    if (!id || (*id < frame_.arguments.size() && builder_.version().convention[*id] >= Passing::Result))
      continue;
    Datum value = datum(*id, cache);
    if (const auto learnt = commit.types.find(*id); learnt != commit.types.end())
      value.type = std::max(value.type, learnt->second);
    result[variable].value = value;
  }
  for (std::size_t index = 0; index < frame_.arguments.size(); ++index) {
    if (builder_.version().convention[index] >= Passing::Result)
      result[front::number_of(commit.clause->head[index])].output = index;
  }
  builder_.find_sites_with(nullptr);
  if (commit.shared != nullptr) tables_.enter(*commit.shared, local_for(commit.number), result);
  return result;
}

BlockId DecisionLowering::note(const Decision& decision, Operand variable, Word added_tag) {
  const BlockId from = builder_.current();
  const BlockId block = builder_.block("unbound");
  builder_.enter(block);
  if (added_tag != 0) variable = builder_.compute(Op::Subtract, {variable, number(added_tag)});
  builder_.move(awaited_, decision.may_have_noted ? builder_.call_helper("also_await", {awaited_, variable})
                                                  : variable);
  builder_.jump(block_for(decision.unbound));
  builder_.enter(from);
  return block;
}

void DecisionLowering::lower_decision(const Decision& decision) {
  switch (decision.kind) {
    case Decision::Kind::Switch: return lower_switch(decision);
    case Decision::Kind::Test: return lower_test(decision);
    case Decision::Kind::Stop:
      if (failure_) {
        builder_.leave_unless(equal(awaited_, number(0)), stop_);
        builder_.move(awaited_, *failure_);
      }
      return builder_.jump(stop_);
    case Decision::Kind::Otherwise:
      if (decision.may_have_noted) builder_.leave_unless(equal(awaited_, number(0)), stop_);
      return builder_.jump(block_for(decision.yes));
    case Decision::Kind::Commit: {
      std::optional<BlockId>& block = commits_[decision.subject];
      if (!block) block = builder_.block("commit");
      // A goal that only ever polls a variable of another node must still have it fetched.
      if (decision.may_have_noted) {
        const BlockId noted = builder_.block();
        builder_.branch(equal(awaited_, number(0)), *block, noted);
        const BlockId watched = builder_.block("unbound");
        builder_.enter(noted);
        builder_.leave_unless(builder_.has_tag(awaited_, abi::kVariableTag), watched, Odds::Even);
        builder_.branch(equal(builder_.load(awaited_, abi::kVariableTag, 0), awaited_), *block, watched);
        builder_.enter(watched);
        builder_.leave_unless(equal(builder_.call_helper("demand", {awaited_}), number(0)), frame_.loop);
      }
      return builder_.jump(*block);
    }
  }
}

BlockId DecisionLowering::case_block(ValueId subject, const Shape& shape, DecisionId next) {
  const auto [first, last] = parts_.equal_range({subject, shape});
  if (first == last) return block_for(next);
  const BlockId from = builder_.current();
  const BlockId block = builder_.block();
  builder_.enter(block);
  for (auto part = first; part != last; ++part)
    builder_.move(local_for(part->second), load_part(part->second));
  builder_.jump(block_for(next));
  builder_.enter(from);
  return block;
}

/// An atom's number is not known yet, but the hash in its top byte is.
void DecisionLowering::dispatch_on_name(Operand word, const std::vector<std::pair<Shape, BlockId>>& cases,
                                        BlockId otherwise) {
  constexpr std::size_t kMostInChain = 8;
  std::map<Word, std::vector<const std::pair<Shape, BlockId>*>> buckets;
  for (const auto& entry : cases) {
    const bool is_hashed = cases.size() > kMostInChain && entry.first.kind != Shape::Kind::Tuple;
    buckets[is_hashed ? name_hash_byte(entry.first.name) : 0].push_back(&entry);
  }
  const BlockId from = builder_.current();
  ir::Terminator choice{ir::Terminator::Kind::Switch};
  for (const auto& [hash, bucket] : buckets) {
    choice.keys.push_back(hash);
    builder_.enter(choice.targets.emplace_back(builder_.block()));
    for (const auto* entry : bucket) {
      const Shape& shape = entry->first;
      builder_.leave_if(
          equal(word, shape.kind == Shape::Kind::Atom ? builder_.atom(shape.name) : builder_.header(shape)),
          entry->second);
    }
    builder_.jump(otherwise);
  }
  choice.targets.push_back(otherwise);
  builder_.enter(from);
  if (buckets.size() <= 1) return builder_.jump(choice.targets.front());
  choice.operands = {builder_.compute(Op::ShiftRightUnsigned, {word, number(abi::kNameHashShift)})};
  builder_.terminate(std::move(choice));
}

void DecisionLowering::lower_switch(const Decision& decision) {
  using Kind = Shape::Kind;
  Cache cache;
  const Datum subject = datum(decision.subject, cache);
  if (subject.is_unboxed) {
    const auto found =
        std::ranges::find(decision.cases, Shape{Kind::AnyFloat}, &std::pair<Shape, DecisionId>::first);
    return builder_.jump(block_for(found != decision.cases.end() ? found->second : decision.no));
  }
  Cases cases;
  for (const auto& [shape, next] : decision.cases) {
    cases[shape.kind == Kind::Tuple ? Kind::Functor : shape.kind].emplace_back(
        shape, case_block(decision.subject, shape, next));
  }
  const Operand word = subject.operand;
  const BlockId retry = builder_.current();
  test_shapes(word, cases, decision);
  if (builder_.version().whole != nullptr)
    return builder_.branch(builder_.has_tag(word, abi::kVariableTag), stop_, block_for(decision.no));
  // Testing again, rather than looping, lets the usual path run straight through.
  constexpr std::size_t kMostRepeatedCases = 3;
  const BlockId unbound = note(decision, word);
  if (builder_.is_compact() || decision.cases.size() > kMostRepeatedCases) {
    builder_.dereference(word, unbound, block_for(decision.no));
    return builder_.jump(retry);
  }
  builder_.retest_through_variables(word, unbound, block_for(decision.no),
                                    [&] { test_shapes(word, cases, decision); });
}

void DecisionLowering::test_shapes(Operand word, const Cases& cases, const Decision& decision) {
  using Kind = Shape::Kind;
  // A structure that is the only shape asked for, or the last if there is nothing else to be, is expected.
  std::size_t untested = cases.size();
  const auto odds = [&] {
    return --untested == 0 && (decision.no == passes::DecisionTree::kStop || cases.size() == 1) ? Odds::Likely
                                                                                                : Odds::Even;
  };

  if (cases.contains(Kind::List))
    builder_.leave_if(builder_.has_tag(word, abi::kListTag), cases.at(Kind::List)[0].second, odds());
  if (cases.contains(Kind::Functor)) {
    const BlockId other = builder_.block();
    builder_.leave_unless(builder_.has_tag(word, abi::kFunctorTag), other, odds());
    dispatch_on_name(builder_.load(word, abi::kFunctorTag, 0), cases.at(Kind::Functor),
                     block_for(decision.no));
    builder_.enter(other);
  }
  if (cases.contains(Kind::Integer)) {
    --untested;
    ir::Terminator choice{ir::Terminator::Kind::Switch, {word}};
    for (const auto& [shape, block] : cases.at(Kind::Integer)) {
      choice.keys.push_back(TermBuilder::integer(shape.number).value);
      choice.targets.push_back(block);
    }
    const BlockId other = choice.targets.emplace_back(builder_.block());
    builder_.terminate(std::move(choice));
    builder_.enter(other);
  }
  if (cases.contains(Kind::Atom)) {
    --untested;
    const BlockId other = builder_.block();
    dispatch_on_name(word, cases.at(Kind::Atom), other);
    builder_.enter(other);
  }
  for (const auto& [kind, bits, mask] : {std::tuple(Kind::AnyInteger, Word{0}, abi::kAtomicMask),
                                         std::tuple(Kind::AnyAtom, abi::kAtomBits, abi::kAtomicMask),
                                         std::tuple(Kind::AnyFloat, abi::kFloatTag, abi::kTagMask)}) {
    if (!cases.contains(kind)) continue;
    builder_.leave_if(equal(builder_.compute(Op::And, {word, number(mask)}), number(bits)),
                      cases.at(kind)[0].second, --untested == 0 ? Odds::Likely : Odds::Even);
  }
}

void DecisionLowering::lower_test(const Decision& decision) {
  const Test& test = selection_.tests[decision.subject];
  switch (test.kind) {
    case Test::Kind::Helper:
    case Test::Kind::Library: return lower_helper(decision, test);
    case Test::Kind::Build: return lower_build(decision, test);
    case Test::Kind::InlineC: return lower_inline_c(decision, test);
    case Test::Kind::Divisor: {
      Cache cache;
      builder_.leave_unless(equal(machine_number(test.operands[0], Number::Integer, cache), number(0)),
                            block_for(decision.yes), Odds::Unlikely);
      builder_.move(failure_.value_or(Operand()), number(abi::kDividedByZero));
      return builder_.jump(block_for(decision.no));
    }
    default: return lower_relation(decision, test);
  }
}

void DecisionLowering::lower_relation(const Decision& decision, const Test& test) {
  static const std::map<Test::Kind, ir::Relation> relations{
      {Test::Kind::Less, ir::Relation::Less},
      {Test::Kind::Equal, ir::Relation::Equal},
      {Test::Kind::FloatLess, ir::Relation::FloatLess},
      {Test::Kind::FloatLessOrEqual, ir::Relation::FloatLessOrEqual},
      {Test::Kind::FloatEqual, ir::Relation::FloatEqual}};
  const Number type = test.kind <= Test::Kind::Equal ? Number::Integer : Number::Float;
  Cache cache;
  const Operand left = machine_number(test.operands[0], type, cache);
  const Operand right = machine_number(test.operands[1], type, cache);
  Odds odds = Odds::Even;
  if (decision.no == passes::DecisionTree::kStop) odds = Odds::Likely;
  if (decision.yes == passes::DecisionTree::kStop) odds = Odds::Unlikely;
  builder_.branch({relations.at(test.kind), left, right}, block_for(decision.yes), block_for(decision.no),
                  odds);
}

void DecisionLowering::lower_helper(const Decision& decision, const Test& test) {
  Cache cache;
  std::vector<Operand> terms;
  terms.reserve(test.operands.size());
  for (const ValueId operand : test.operands) terms.push_back(builder_.term(datum(operand, cache)));
  const Operand result = output_of(decision.subject);
  const BlockId yes = block_for(decision.yes);
  const BlockId no = block_for(decision.no);

  lower_guard_shortcut(builder_, test, terms, {result, yes, no});
  if (test.kind == Test::Kind::Library) {
    for (std::size_t index = 0; index < terms.size(); ++index)
      builder_.perform(Op::Spill, {terms[index]}, static_cast<std::int64_t>(index));
    builder_.move(result, builder_.call_helper("guard", {builder_.site(test.callee, test.term->position),
                                                         number(terms.size())}));
  } else {
    builder_.move(result, builder_.call_helper(test.name, std::move(terms)));
  }
  if (test.name.starts_with("functor_")) return builder_.jump(yes);
  builder_.leave_unless(builder_.has_tag(result, abi::kGoalTag), yes, Odds::Even);
  if (!passes::can_wait(test)) return builder_.jump(no);
  builder_.branch(equal(result, number(abi::kGuardFailed)), no,
                  note(decision, result, abi::kGoalTag - abi::kVariableTag), Odds::Likely);
}

void DecisionLowering::lower_build(const Decision& decision, const Test& test) {
  Cache cache;
  Datum built;
  if (test.term == nullptr) {
    built = datum(test.operands[0], cache);
  } else {
    std::map<std::size_t, Datum> values;
    auto operand = test.operands.begin();
    front::for_each_variable(*test.term, [&](const Expr& variable) {
      values[front::number_of(variable)] = datum(*operand++, cache);
    });
    built = builder_.build(
        *test.term,
        {[&](const Expr& variable, bool) { return values.at(front::number_of(variable)); }, nullptr});
  }
  builder_.move(output_of(decision.subject), builder_.term(built));
  builder_.jump(block_for(decision.yes));
}

void DecisionLowering::lower_inline_c(const Decision& decision, const Test& test) {
  Cache cache;
  ir::Terminator code{.kind = ir::Terminator::Kind::InlineC,
                      .targets = {block_for(decision.yes), block_for(decision.no)},
                      .code = test.name,
                      .position = test.term->position};
  for (const ValueId id : test.operands) {
    const Value& value = selection_.values[id];
    const bool is_output = value.kind == Value::Kind::Output && value.test == decision.subject;
    if (is_output) builder_.move(local_for(id), number(0));
    code.operands.push_back(is_output ? local_for(id) : builder_.copy(builder_.term(datum(id, cache))));
  }
  builder_.terminate(std::move(code));
}

}  // namespace kl1::lower
