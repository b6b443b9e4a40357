#include "lower/computation.hpp"

#include <algorithm>
#include <bit>
#include <climits>

#include "lower/access.hpp"
#include "lower/unification.hpp"
#include "passes/computations.hpp"

namespace kl1::lower {
namespace {

using Step = passes::Computation::Kind;

class ComputationLowering {
 public:
  ComputationLowering(TermBuilder& builder, Scope& scope, const front::Goal& goal)
      : builder_(builder), scope_(scope), goal_(goal), computation_(passes::computation_of(goal)) {}

  bool lower(bool may_be_yielding) {
    gather_arguments();
    const bool binds = std::ranges::count(privates_, nullptr) > 0;
    if (!builder_.unit().optimises()) {
      builder_.jump(slow_path());
      builder_.enter(builder_.block());
    } else if (binds && may_be_yielding) {
      builder_.leave_if(equal(builder_.read(ir::Register::StackLimit), number(abi::kYielding)), slow_path(),
                        Odds::Unlikely);
    }
    if (!computation_.is_hidden_from_tracer()) require_unbound_outputs();
    std::vector<Datum> results = compute();
    bind_shared(results);
    if (slow_path_) add_slow_path(results);
    for (std::size_t output = 0; output < results.size(); ++output) {
      if (privates_[output] != nullptr) scope_.assign(*privates_[output], results[output]);
    }
    return binds;
  }

 private:
  [[nodiscard]] Number result_type() const {
    return goal_.callee.name == ":=" ? Number::Integer : Number::Float;
  }

  /// Makes everything that the two paths share, since the scope must be the same after either.
  void gather_arguments() {
    const std::vector<std::size_t>& outputs = computation_.outputs;
    if (computation_.kind == Step::Arithmetic) {
      arguments_.resize(1);
      describe(goal_.args[1], result_type());
    } else {
      for (std::size_t index = 0; index < goal_.args.size(); ++index) {
        arguments_.push_back(std::ranges::count(outputs, index) > 0 ? Datum()
                                                                    : scope_.datum(goal_.args[index]));
      }
    }
    const bool are_same =
        outputs.size() == 2 && scope_.fresh(goal_.args[outputs[0]]) == scope_.fresh(goal_.args[outputs[1]]);
    for (const std::size_t index : outputs) {
      if (are_same || scope_.fresh(goal_.args[index]) == nullptr)
        arguments_[index] = scope_.datum(goal_.args[index]);
    }
    for (const std::size_t index : outputs) {
      privates_.push_back(scope_.fresh(goal_.args[index]));
      if (privates_.back() == nullptr && goal_.args[index].is_variable())
        arguments_[index] = scope_.datum(goal_.args[index]);
    }
  }

  /// Adds an expression to the constant that the runtime evaluates, and its variables to the arguments.
  void describe(const Expr& expression, Number type) {
    using ItemKind = image::Item::Kind;
    if (expression.is_variable()) {
      const auto [place, is_new] = places_.try_emplace(front::number_of(expression), arguments_.size());
      if (is_new) arguments_.push_back(scope_.datum(expression));
      items_.insert(items_.end(),
                    {{ItemKind::Integer, static_cast<std::int64_t>(place->second)}, {ItemKind::Vector, 1}});
    } else if (expression.kind == Expr::Kind::Integer) {
      items_.push_back({ItemKind::Integer, expression.integer});
    } else if (expression.kind == Expr::Kind::Float) {
      items_.push_back({ItemKind::Float, std::bit_cast<std::int64_t>(expression.real)});
    } else {
      const Operator op = passes::operator_of(expression, type);
      items_.push_back({ItemKind::Integer, static_cast<std::int64_t>(op)});
      for (const Expr& operand : expression.args) describe(operand, info(op).operands);
      items_.push_back({ItemKind::Vector, std::ssize(expression.args) + 1});
    }
  }

  BlockId slow_path() {
    if (!slow_path_) slow_path_ = builder_.block("slow");
    return *slow_path_;
  }

  Operand evaluate(const Expr& expression, Number type) {
    const auto otherwise = [this] { return slow_path(); };
    if (expression.is_variable()) {
      const std::size_t place = places_.at(front::number_of(expression));
      const auto [value, is_new] = numbers_.try_emplace({place, type});
      if (is_new) value->second = builder_.require_number(arguments_[place], type, otherwise);
      return value->second;
    }
    if (expression.args.empty()) return builder_.require_number(scope_.datum(expression), type, otherwise);
    const Operator op = passes::operator_of(expression, type);
    const Operand left = evaluate(expression.args[0], info(op).operands);
    Operand right = expression.args.size() > 1 ? evaluate(expression.args[1], info(op).operands) : Operand();
    if ((op == Operator::Divide || op == Operator::Modulo) &&
        (right.kind != Operand::Kind::Number || right.value == 0)) {
      right = builder_.copy(right);
      builder_.leave_if(equal(right, number(0)), slow_path(), Odds::Unlikely);
    }
    return builder_.apply(op, left, right);
  }

  Operand input(std::size_t index) { return builder_.term(arguments_[index]); }

  /// The same, dereferenced and bound.
  Operand bound_input(std::size_t index) {
    if (arguments_[index].type != Type::Any) return input(index);
    return builder_.require_bound(input(index), slow_path());
  }

  Datum integer_input(std::size_t index) {
    return {builder_.require_number(arguments_[index], Number::Integer, [this] { return slow_path(); }),
            Type::Integer};
  }

  Operand by_helper(std::string_view helper, std::vector<Operand> operands) {
    const Operand result = builder_.call_helper(helper, std::move(operands));
    builder_.leave_if(builder_.has_tag(result, abi::kGoalTag), slow_path(), Odds::Unlikely);
    return result;
  }

  /// Lets `attempt` read the answer in line, and otherwise asks the helper.
  template <class Attempt>
  Operand in_line_or_by(std::string_view helper, std::vector<Operand> operands, const Attempt& attempt) {
    const Operand result = builder_.local();
    const BlockId done = builder_.block();
    Access access(builder_, result, done);
    if (!builder_.is_compact() || helper == "element") attempt(access);
    builder_.move(result, by_helper(helper, std::move(operands)));
    builder_.jump(done);
    builder_.enter(done);
    return result;
  }

  Datum element() {
    const Operand sequence = bound_input(0);
    const Datum index = integer_input(1);
    return {in_line_or_by("element", {sequence, index.operand}, [&](Access& access) {
      if (!goal_.callee.name.ends_with("string_element")) access.try_vector_element(sequence, index);
      if (!goal_.callee.name.ends_with("vector_element")) access.try_string_element(sequence, index);
    })};
  }

  Datum size() {
    const Operand sequence = bound_input(0);
    const auto attempt = [&](Access& access) {
      access.try_vector_size(sequence);
      access.try_string_size(sequence);
    };
    return {in_line_or_by("size", {sequence}, attempt), Type::Integer};
  }

  Datum argument() {
    const Datum position = integer_input(0);
    const Operand term = bound_input(1);
    return {in_line_or_by("argument", {position.operand, term},
                          [&](Access& access) { access.try_argument(position, term); })};
  }

  std::vector<Datum> functor() {
    const Operand term = bound_input(0);
    const Operand name =
        in_line_or_by("functor_name", {term}, [&](Access& access) { access.try_name(term); });
    return {{name, Type::Bound},
            {in_line_or_by("functor_arity", {term}, [&](Access& access) { access.try_arity(term); }),
             Type::Integer}};
  }

  /// The size, if that is wanted, and the bits in an element.
  std::vector<Datum> string_shape() {
    const Operand string = bound_input(0);
    const Operand length =
        in_line_or_by("string_size", {string}, [&](Access& access) { access.try_string_size(string); });
    const Datum bits{TermBuilder::integer(CHAR_BIT), Type::Integer};
    if (computation_.outputs.size() == 1) return {bits};
    return {{length, Type::Integer}, bits};
  }

  Datum float_method() {
    const auto operand = [this](std::size_t index) {
      return builder_.require_number(arguments_[index], Number::Float, [this] { return slow_path(); });
    };
    const OperatorInfo& op = info(computation_.op);
    const Operand left = operand(0);
    return number_datum(builder_.apply(computation_.op, left, op.arity > 1 ? operand(1) : Operand()),
                        op.result);
  }

  std::vector<Datum> helper_results() {
    std::vector<Operand> inputs;
    for (std::size_t index = 0; index < arguments_.size(); ++index) {
      if (std::ranges::count(computation_.outputs, index) == 0) inputs.push_back(input(index));
    }
    std::vector<Datum> results{{by_helper(computation_.helper, std::move(inputs)), Type::Bound}};
    if (computation_.outputs.size() > 1)
      results.push_back({builder_.compute(Op::ReadSpilled, {}, abi::kSecondResult), Type::Bound});
    return results;
  }

  static Datum number_datum(Operand value, Number type) {
    return {value, type == Number::Float ? Type::Float : Type::Integer, type == Number::Float};
  }

  std::vector<Datum> compute() {
    switch (computation_.kind) {
      case Step::Size: return {size()};
      case Step::Argument: return {argument()};
      case Step::Element: return {element()};
      case Step::Update: return {{by_helper("with_element", {input(0), input(1), input(2)}), Type::Bound}};
      case Step::Exchange: {
        const Datum old = element();
        return {old, {by_helper("with_element", {input(0), input(1), input(3)}), Type::Bound}};
      }
      case Step::ExchangeArgument: {
        const Datum old = argument();
        return {old, {by_helper("with_argument", {input(0), input(1), input(3)}), Type::Bound}};
      }
      case Step::Functor: return functor();
      case Step::StringShape: return string_shape();
      case Step::FloatMethod: return {float_method()};
      case Step::Helper: return helper_results();
      default: return {number_datum(evaluate(goal_.args[1], result_type()), result_type())};
    }
  }

  /// An output that has a value already is left to the built-in, whose report of a mismatch names the goal.
  void require_unbound_outputs() {
    for (std::size_t output = 0; output < privates_.size(); ++output) {
      if (privates_[output] != nullptr) continue;
      const Operand variable = input(computation_.outputs[output]);
      const BlockId unbound = builder_.block();
      builder_.leave_unless(builder_.has_tag(variable, abi::kVariableTag), slow_path());
      const Operand content = builder_.load(variable, abi::kVariableTag, 0);
      builder_.leave_if(equal(content, variable), unbound);
      builder_.branch(builder_.has_tag(content, abi::kGoalTag), unbound, slow_path(), Odds::Likely);
      builder_.enter(unbound);
    }
  }

  void bind_shared(const std::vector<Datum>& results) {
    const auto shared = std::ranges::count(privates_, nullptr);
    for (std::size_t output = 0; output < results.size(); ++output) {
      if (privates_[output] != nullptr) continue;
      const Operand site = builder_.site({"builtin", "=", 2}, goal_.position);
      lower_unification(builder_, arguments_[computation_.outputs[output]], results[output], site,
                        shared == 1);
    }
    if (shared > 1) lower_run_woken(builder_);
  }

  /// Joins the two paths, after which a result may be a variable.
  void add_slow_path(std::vector<Datum>& results) {
    for (std::size_t output = 0; output < results.size(); ++output) {
      if (privates_[output] != nullptr) results[output] = {builder_.copy(builder_.term(results[output]))};
    }
    const BlockId done = builder_.block();
    builder_.jump(done);
    builder_.enter(slow_path());
    // What this path allocates is checked by the built-in, which goes on to allocate a goal.
    const bool has_allocated = builder_.take_allocated();
    for (std::size_t output = 0; output < results.size(); ++output) {
      if (privates_[output] == nullptr) continue;
      builder_.move(results[output].operand, builder_.new_variable());
      arguments_[computation_.outputs[output]] = results[output];
    }
    std::vector<Operand> terms;
    terms.reserve(arguments_.size());
    for (const Datum& argument : arguments_) terms.push_back(builder_.term(argument));
    builder_.call_predicate(
        builder_.site({goal_.callee.module, goal_.callee.name, terms.size()}, goal_.position, items_), terms);
    builder_.set_allocated(has_allocated || !builder_.unit().optimises());
    builder_.jump(done);
    builder_.enter(done);
  }

  TermBuilder& builder_;
  Scope& scope_;
  const front::Goal& goal_;
  passes::Computation computation_;
  std::vector<Datum> arguments_;            ///< The built-in's.
  std::vector<Scope::Variable*> privates_;  ///< For each output, its variable if that is private.
  std::optional<BlockId> slow_path_;
  image::Items items_;
  std::map<std::size_t, std::size_t> places_;  ///< Where each variable is among the arguments.
  std::map<std::pair<std::size_t, Number>, Operand> numbers_;
};

}  // namespace

bool lower_computation(TermBuilder& builder, Scope& scope, const front::Goal& goal, bool may_be_yielding) {
  return ComputationLowering(builder, scope, goal).lower(may_be_yielding);
}

}  // namespace kl1::lower
