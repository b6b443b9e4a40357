#include "lower/guard_shortcuts.hpp"

#include <array>
#include <climits>

#include "lower/access.hpp"

namespace kl1::lower {
namespace {

struct FloatTest {
  std::string_view method;
  ir::Relation relation;
  bool is_swapped = false;
  bool expected = true;
};

constexpr auto kFloatTests =
    std::to_array<FloatTest>({{"less_than", ir::Relation::FloatLess},
                              {"greater_than", ir::Relation::FloatLess, true},
                              {"not_greater_than", ir::Relation::FloatLessOrEqual},
                              {"not_less_than", ir::Relation::FloatLessOrEqual, true},
                              {"equal", ir::Relation::FloatEqual},
                              {"not_equal", ir::Relation::FloatEqual, false, false}});

class Shortcuts {
 public:
  Shortcuts(TermBuilder& builder, std::span<const Operand> terms, const GuardExits& exits)
      : code_(builder), terms_(terms), exits_(exits) {}

  void for_helper(std::string_view name) {
    Access access(code_, exits_.result, exits_.yes);
    if (name == "vector_element") access.try_vector_element(terms_[0], {terms_[1], Type::Integer});
    if (name == "string_element") access.try_string_element(terms_[0], {terms_[1], Type::Integer});
    if (name == "match" || name == "differ") compare_atomic(name == "match");
    if (code_.is_compact()) return;
    if (name == "differ") compare_headers();
    if (name == "vector_size") access.try_vector_size(terms_[0]);
    if (name == "string_size") access.try_string_size(terms_[0]);
    if (name == "argument") access.try_argument({terms_[0]}, terms_[1]);
    if (name == "functor_name") access.try_name(terms_[0]);
    if (name == "functor_arity") access.try_arity(terms_[0]);
    if (name == "compare") access.try_order(terms_[0], terms_[1]);
  }

  /// Most strings that differ from a constant do so in their length.
  void compare_lengths() {
    const BlockId other = code_.block();
    code_.leave_unless(code_.has_tag(terms_[0], abi::kObjectTag), other);
    code_.leave_unless(
        equal(code_.load(terms_[0], abi::kObjectTag, 0), code_.read(ir::Register::StringClass)), other);
    code_.branch(equal(code_.load(terms_[0], abi::kObjectTag, abi::kTailLengthWord),
                       code_.load(terms_[1], abi::kObjectTag, abi::kTailLengthWord)),
                 other, exits_.no);
    code_.enter(other);
  }

  /// The standard classes' guard methods, and the guards that compare strings.
  void for_library(const front::Name& callee) {
    const std::size_t outputs = callee.arity - terms_.size();
    const auto is = [&](std::string_view name, std::size_t input_count, std::size_t output_count) {
      return callee.module == "generic" && callee.name == name && terms_.size() == input_count &&
             outputs == output_count;
    };
    const auto is_guard = [&](std::string_view name) {
      return callee == front::Name{"guard", std::string(name), 2} && outputs == 0;
    };
    for (const FloatTest& test : kFloatTests) {
      if (is(test.method, 2, 0)) compare_floats(test);
    }
    if (is("less_than", 2, 0) || is_guard("string_less_than")) compare_strings(true);
    if (is("not_less_than", 2, 0) || is_guard("string_not_less_than")) compare_strings(false);
    if (is("float", 1, 0)) code_.leave_if(code_.has_tag(terms_[0], abi::kFloatTag), exits_.yes);
    if (is("predicate", 1, 0) || is("module", 1, 0))
      code_.leave_unless(
          code_.has_tag(
              code_.call_helper(callee.name == "module" ? "module_name" : "predicate_arity", {terms_[0]}),
              abi::kGoalTag),
          exits_.yes, Odds::Unlikely);

    const Operand found = code_.local();
    const BlockId has_found = code_.block();
    Access access(code_, found, has_found);
    if (is("element", 2, 1)) {
      access.try_vector_element(terms_[0], {terms_[1]});
      access.try_string_element(terms_[0], {terms_[1]});
    }
    if (is("vector", 1, 1)) access.try_vector_size(terms_[0]);
    if (is("string", 1, 2)) access.try_string_size(terms_[0]);
    if (is("arity", 1, 1)) {
      code_.move(found, code_.call_helper("predicate_arity", {terms_[0]}));
      code_.leave_unless(code_.has_tag(found, abi::kGoalTag), has_found, Odds::Unlikely);
    }
    if (outputs == 1 || outputs == 2) give_outputs(has_found, found, outputs);
  }

 private:
  void compare_atomic(bool wants_same) {
    const BlockId structured = code_.block();
    code_.leave_unless(code_.has_tag(code_.compute(Op::Or, {terms_[0], terms_[1]}), abi::kAtomicTag),
                       structured, Odds::Even);
    code_.branch(equal(terms_[0], terms_[1]), wants_same ? exits_.yes : exits_.no,
                 wants_same ? exits_.no : exits_.yes);
    code_.enter(structured);
  }

  /// Two tuples are alike whatever their sizes, so those are left to the runtime.
  void compare_headers() {
    const BlockId other = code_.block();
    for (const Operand term : terms_)
      code_.leave_unless(code_.has_tag(term, abi::kFunctorTag), other, Odds::Even);
    const Operand difference = code_.compute(
        Op::Xor, {code_.load(terms_[0], abi::kFunctorTag, 0), code_.load(terms_[1], abi::kFunctorTag, 0)});
    code_.leave_if(equal(difference, number(0)), exits_.no);
    code_.branch(
        equal(code_.compute(Op::And, {difference, number((Word{1} << abi::kArityShift) - 1)}), number(0)),
        other, exits_.yes);
    code_.enter(other);
  }

  void compare_floats(const FloatTest& test) {
    const BlockId other = code_.block();
    for (const Operand term : terms_)
      code_.leave_unless(code_.has_tag(term, abi::kFloatTag), other, Odds::Even);
    const Operand left = code_.machine_float({terms_[test.is_swapped ? 1 : 0]});
    const Operand right = code_.machine_float({terms_[test.is_swapped ? 0 : 1]});
    code_.branch({test.relation, left, right}, test.expected ? exits_.yes : exits_.no,
                 test.expected ? exits_.no : exits_.yes);
    code_.enter(other);
  }

  void compare_strings(bool wants_less) {
    const BlockId other = code_.block();
    const Operand order = code_.call_helper("string_order", {terms_[0], terms_[1]});
    code_.leave_if(code_.has_tag(order, abi::kGoalTag), other, Odds::Unlikely);
    code_.branch({ir::Relation::Less, order, number(0)}, wants_less ? exits_.yes : exits_.no,
                 wants_less ? exits_.no : exits_.yes);
    code_.enter(other);
  }

  /// Fills a block that gives a Library test's tuple of outputs. A second is the size of a string's elements.
  void give_outputs(BlockId block, Operand first, std::size_t count) {
    const BlockId from = code_.current();
    code_.enter(block);
    const Operand tuple = code_.allocate(1 + count);
    code_.store(tuple, 0, 0, code_.header({passes::Shape::Kind::Tuple, static_cast<std::int64_t>(count)}));
    code_.store(tuple, 0, 1, first);
    if (count == 2) code_.store(tuple, 0, 2, TermBuilder::integer(CHAR_BIT));
    code_.move(exits_.result, code_.compute(Op::Add, {tuple, number(abi::kFunctorTag)}));
    code_.jump(exits_.yes);
    code_.enter(from);
  }

  TermBuilder& code_;
  std::span<const Operand> terms_;
  const GuardExits& exits_;
};

bool is_string_constant(TermBuilder& builder, passes::ValueId id) {
  const passes::Selection& selection = builder.unit().analysis(builder.version().predicate).selection;
  if (selection.values[id].kind != passes::Value::Kind::Output) return false;
  const passes::Test& source = selection.tests[selection.values[id].test];
  return source.kind == passes::Test::Kind::Build && source.term != nullptr &&
         source.term->kind == Expr::Kind::String;
}

}  // namespace

void lower_guard_shortcut(TermBuilder& builder, const passes::Test& test, std::span<const Operand> terms,
                          const GuardExits& exits) {
  Shortcuts shortcuts(builder, terms, exits);
  if (test.name == "match" && is_string_constant(builder, test.operands[1])) {
    shortcuts.compare_lengths();
  } else if (test.kind == passes::Test::Kind::Helper) {
    shortcuts.for_helper(test.name);
  } else if (!builder.is_compact()) {
    builder.move(exits.result, number(0));
    shortcuts.for_library(test.callee);
  }
}

}  // namespace kl1::lower
