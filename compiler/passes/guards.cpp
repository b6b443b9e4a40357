// The meaning of each guard, as primitive tests.
//
//   p([X|_], N) :- X > N | ...   =>   list(A0), integer(A0.0), integer(A1), A1 < A0.0
#include "passes/guards.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <list>
#include <span>

#include "front/rewriting.hpp"
#include "kl1/abi.hpp"
#include "kl1/program.hpp"
#include "passes/row_builder.hpp"
#include "syntax/spelling.hpp"

namespace kl1::passes {
namespace {

using front::SourceError;
using Args = std::span<const Expr>;
using Is = Shape::Kind;

template <Is Kind>
void type_test(RowBuilder& row, Args args) {
  row.term(args[0], Kind);
}

template <Number Kind>
void assign(RowBuilder& row, Args args) {
  row.match(args[0], row.number(args[1], Kind));
}

/// Complementary comparisons become one test, so that a decision tree makes it once.
template <Test::Kind Relation, bool Swapped, bool Expected>
void relate(RowBuilder& row, Args args) {
  const Number type = Relation <= Test::Kind::Equal ? Number::Integer : Number::Float;
  const ValueId left = row.number(args[0], type);
  const ValueId right = row.number(args[1], type);
  const bool swap = Relation == Test::Kind::Equal ? left > right : Swapped;
  row.check({Relation, {swap ? right : left, swap ? left : right}}, Expected);
}

ValueId order(RowBuilder& row, Args args) {
  return row.helper("compare", {row.term(args[0]), row.term(args[1])}, Type::Integer);
}

template <bool Swapped, bool Expected>
void relate_terms(RowBuilder& row, Args args) {
  const ValueId result = order(row, args);
  const ValueId zero = row.integer(0);
  row.check({Test::Kind::Less, {Swapped ? zero : result, Swapped ? result : zero}}, Expected);
}

void differ(RowBuilder& row, Args args) {
  row.helper("differ", {row.term(args[0], Is::Bound), row.term(args[1], Is::Bound)}, Type::Integer);
}

void functor(RowBuilder& row, Args args) {
  const ValueId term = row.term(args[0], Is::Bound);
  row.match(args[1], row.helper("functor_name", {term}, Type::Bound));
  row.match(args[2], row.helper("functor_arity", {term}, Type::Integer));
}

void element(RowBuilder& row, Args args, std::string helper) {
  row.match(args[2],
            row.helper(std::move(helper), {row.term(args[0], Is::Bound), row.term(args[1], Is::AnyInteger)},
                       Type::Any));
}

ValueId size(RowBuilder& row, Args args, std::string helper) {
  return row.helper(std::move(helper), {row.term(args[0], Is::Bound)}, Type::Integer);
}

void string(RowBuilder& row, Args args) {
  constexpr std::int64_t kBitsPerElement = 8;
  row.match(args[1], size(row, args, "string_size"));
  row.match(args[2], row.integer(kBitsPerElement));
}

struct Guard {
  std::string_view name;
  std::string_view modes;  ///< '+' for an input, '-' for an output.
  void (*add)(RowBuilder&, Args);
};

using enum Test::Kind;
constexpr auto kGuards = std::to_array<Guard>({
    {"wait", "+", type_test<Is::Bound>},
    {"atom", "+", type_test<Is::AnyAtom>},
    {"integer", "+", type_test<Is::AnyInteger>},
    {"atomic", "+", type_test<Is::Atomic>},
    {"float", "+", type_test<Is::AnyFloat>},
    {"list", "+", type_test<Is::List>},
    {":=", "-+", assign<Number::Integer>},
    {"$:=", "-+", assign<Number::Float>},
    {"<", "++", relate<Less, false, true>},
    {">", "++", relate<Less, true, true>},
    {">=", "++", relate<Less, false, false>},
    {"=<", "++", relate<Less, true, false>},
    {"=:=", "++", relate<Equal, false, true>},
    {"=\\=", "++", relate<Equal, false, false>},
    {"$<", "++", relate<FloatLess, false, true>},
    {"$>", "++", relate<FloatLess, true, true>},
    {"$=<", "++", relate<FloatLessOrEqual, false, true>},
    {"$>=", "++", relate<FloatLessOrEqual, true, true>},
    {"$=:=", "++", relate<FloatEqual, false, true>},
    {"$=\\=", "++", relate<FloatEqual, false, false>},
    {"@<", "++", relate_terms<false, true>},
    {"@>", "++", relate_terms<true, true>},
    {"@>=", "++", relate_terms<false, false>},
    {"@=<", "++", relate_terms<true, false>},
    {"\\=", "++", differ},
    {"compare", "++-", [](RowBuilder& row, Args args) { row.match(args[2], order(row, args)); }},
    {"hash", "+-",
     [](RowBuilder& row, Args args) {
       row.match(args[1], row.helper("hash", {row.term(args[0])}, Type::Integer));
     }},
    {"functor", "+--", functor},
    {"arg", "++-",
     [](RowBuilder& row, Args args) {
       row.match(args[2], row.helper("argument", {row.term(args[0]), row.term(args[1])}, Type::Any));
     }},
    {"vector", "+-", [](RowBuilder& row, Args args) { row.match(args[1], size(row, args, "vector_size")); }},
    {"vector", "+", [](RowBuilder& row, Args args) { size(row, args, "vector_size"); }},
    {"vector_element", "++-", [](RowBuilder& row, Args args) { element(row, args, "vector_element"); }},
    {"string", "+--", string},
    {"string", "+", [](RowBuilder& row, Args args) { size(row, args, "string_size"); }},
    {"string_element", "++-", [](RowBuilder& row, Args args) { element(row, args, "string_element"); }},
    {"current_priority", "-",
     [](RowBuilder& row, Args args) {
       row.match(args[0], row.table().add({Value::Kind::Priority, Type::Integer}));
     }},
});

/// Each `add_` function gives a variable that must get its value from another guard first, or null.
class GuardCompiler {
 public:
  explicit GuardCompiler(RowBuilder& row) : row_(row) {}

  void add_all(const std::vector<Expr>& guards) {
    std::list<const Expr*> pending;
    for (const Expr& guard : guards) pending.push_back(&guard);
    while (!pending.empty()) {
      const auto added =
          std::ranges::find_if(pending, [this](const Expr* guard) { return add(*guard) == nullptr; });
      if (added == pending.end()) {
        const Expr& variable = *add(*pending.front());
        throw SourceError{variable.position,
                          fmt::format("{} has no value here, since a guard sees only the head's variables "
                                      "and its own results; pass it as an argument",
                                      variable.text.substr(0, variable.text.find('\'')))};
      }
      pending.erase(added);
    }
  }

 private:
  const Expr* add(const Expr& guard) {
    if (!guard.is_callable()) throw SourceError{guard.position, "a guard must be a built-in test"};
    if (guard.is_compound("=", 2)) return add_unification(guard.args[0], guard.args[1]);
    if (guard.is_compound(":", 2) && guard.args[0].is_atom("generic"))
      return add_method("generic", guard.args[1]);
    if (guard.is_compound(":", 2) && guard.args[0].is_atom("host")) return add_method("guard", guard.args[1]);
    if (guard.is_compound(":", 2) && guard.args[0].is_atom("inline")) return add_inline(guard.args[1]);
    for (const Guard& known : kGuards) {
      if (!guard.is_compound(known.name, known.modes.size())) continue;
      if (const Expr* variable = unknown_input(guard.args, known.modes)) return variable;
      known.add(row_, guard.args);
      return nullptr;
    }
    const Operation* operation = Library::standard().find("guard", guard.text, guard.args.size());
    if (operation == nullptr) refuse(guard);
    std::vector<const Expr*> outputs;
    const std::size_t inputs = std::min(operation->modes.find('-'), guard.args.size());
    for (const Expr& output : Args(guard.args).subspan(inputs)) outputs.push_back(&output);
    return add_library("guard", guard, Args(guard.args).first(inputs), outputs);
  }

  [[noreturn]] static void refuse(const Expr& guard) {
    const Expr& goal = guard.is_compound(":", 2) ? guard.args[1] : guard;
    std::vector<std::string_view> names;
    for (const Guard& known : kGuards) {
      if (known.modes.size() == goal.args.size()) names.push_back(known.name);
    }
    std::string advice = "a guard may hold only built-in tests, so call it after the '|'";
    if (const auto nearest = syntax::nearest(goal.text, names))
      advice = fmt::format("did you mean {}?", *nearest);
    if (goal.is_atom("otherwise")) advice = "write it between the clauses, with a full stop of its own";
    if (goal.is_compound("is", 2)) advice = "arithmetic is written X := Expression";
    if (goal.is_compound("==", 2)) advice = "use = to compare terms, or =:= for integers";
    throw SourceError{
        guard.position,
        fmt::format("{} is not a guard; {}", front::indicator({"", goal.text, goal.args.size()}), advice)};
  }

  [[nodiscard]] const Expr* unknown_input(Args args, std::string_view modes = "") const {
    for (std::size_t index = 0; index < args.size(); ++index) {
      const Expr* variable = row_.unknown_variable(args[index]);
      if (variable != nullptr && (modes.empty() || modes[index] == '+')) return variable;
    }
    return nullptr;
  }

  const Expr* add_unification(const Expr& left, const Expr& right) {
    const Expr* left_unknown = row_.unknown_variable(left);
    const Expr* right_unknown = row_.unknown_variable(right);
    if (left_unknown != nullptr && right_unknown != nullptr) return left_unknown;
    const bool left_is_subject = left_unknown == nullptr && (left.is_variable() || right_unknown != nullptr);
    row_.match(left_is_subject ? right : left, row_.term(left_is_subject ? left : right));
    return nullptr;
  }

  /// `generic:Method(Object, Inputs...):Output:...`, or a host's guard. Trailing arguments that are new
  /// variables are outputs too.
  const Expr* add_method(const std::string& module, const Expr& written) {
    const std::size_t objects = module == "generic" ? 1 : 0;
    std::vector<const Expr*> outputs = front::flatten(written, ":");
    const Expr& call = *outputs.front();
    outputs.erase(outputs.begin());
    if (!call.is_callable() || call.args.size() < objects)
      throw SourceError{call.position, "a method needs an object as its first argument"};
    Args inputs = call.args;
    for (; inputs.size() > objects && inputs.back().is_variable() &&
           row_.unknown_variable(inputs.back()) != nullptr;
         inputs = inputs.first(inputs.size() - 1)) {
      outputs.insert(outputs.begin(), &inputs.back());
    }
    return add_library(module, call, inputs, outputs);
  }

  const Expr* add_library(const std::string& module, const Expr& call, Args inputs,
                          const std::vector<const Expr*>& outputs) {
    if (const Expr* variable = unknown_input(inputs)) return variable;
    if (inputs.size() > abi::kMaxArity || outputs.size() > abi::kMaxTuple)
      throw SourceError{call.position, "this guard has too many arguments"};
    Test test{.kind = Test::Kind::Library,
              .callee = {module, call.text, inputs.size() + outputs.size()},
              .term = &call};
    for (const Expr& input : inputs)
      test.operands.push_back(module == "generic" ? row_.term(input, Is::Bound) : row_.term(input));
    const ValueId results = row_.output(row_.check(test), Type::Bound);
    const Shape tuple{Is::Tuple, std::ssize(outputs)};
    for (std::size_t index = 0; index < outputs.size(); ++index) {
      row_.match(*outputs[index], row_.part(row_.require(results, tuple), tuple, index));
    }
    return nullptr;
  }

  static std::optional<Is> inline_shape(const Expr& type) {
    constexpr auto kTypes = std::to_array<std::pair<std::string_view, Is>>({{"bound", Is::Bound},
                                                                            {"atomic", Is::Atomic},
                                                                            {"int", Is::AnyInteger},
                                                                            {"atom", Is::AnyAtom},
                                                                            {"list", Is::List},
                                                                            {"functor", Is::Bound},
                                                                            {"object", Is::Bound}});
    for (const auto& [name, shape] : kTypes) {
      if (type.is_callable() && type.text == name) return shape;
    }
    if (type.is_atom("any")) return std::nullopt;
    throw SourceError{
        type.position,
        "the type must be any, bound, atomic, int, atom, list, functor, object or object(Class)"};
  }

  static void check_inline_code(const Expr& code, std::size_t arguments) {
    if (code.kind != Expr::Kind::String) throw SourceError{code.position, "inline C code must be a string"};
    for (std::size_t at = code.text.find('%'); at != std::string::npos; at = code.text.find('%', at + 2)) {
      const char next = at + 1 < code.text.size() ? code.text[at + 1] : ' ';
      if (next != '%' && next != 'f' &&
          (next < '0' || next > '9' || static_cast<std::size_t>(next - '0') >= arguments)) {
        throw SourceError{
            code.position,
            fmt::format("in this code % must be followed by f, % or the number of one of its {} arguments",
                        arguments)};
      }
    }
  }

  /// `inline:"Code"` or `inline:"Code":[Input+Type, Output-Type, ...]`.
  const Expr* add_inline(const Expr& written) {
    const bool has_list = written.is_compound(":", 2);
    const Expr& code = has_list ? written.args[0] : written;
    Args specs;
    if (has_list && !written.args[1].is_atom("[]")) {
      if (written.args[1].kind != Expr::Kind::List)
        throw SourceError{written.args[1].position, "the arguments of inline code are a list"};
      specs = Args(written.args[1].args).first(written.args[1].args.size() - 1);
    }
    check_inline_code(code, specs.size());
    for (const Expr& spec : specs) {
      if (!spec.is_compound("+", 2) && !spec.is_compound("-", 2)) {
        throw SourceError{spec.position, "an argument of inline code is written Input+Type or Output-Type"};
      }
      if (const Expr* variable = spec.text == "+" ? row_.unknown_variable(spec.args[0]) : nullptr)
        return variable;
    }
    // Its outputs are named after the test, so its operands are filled in afterwards. Its place is unique.
    const Test test{.kind = InlineC, .name = code.text, .term = &code};
    const TestId id = row_.table().add(test);
    std::vector<ValueId> operands;
    for (const Expr& spec : specs) {
      const std::optional<Is> shape = inline_shape(spec.args[1]);
      if (spec.text == "-") {
        operands.push_back(
            row_.output(id, shape == Is::AnyInteger ? Type::Integer : Type::Any, std::ssize(operands)));
      } else {
        operands.push_back(shape ? row_.term(spec.args[0], *shape) : row_.term(spec.args[0]));
      }
    }
    row_.check(test);
    row_.table().test(id).operands = operands;
    for (std::size_t index = 0; index < specs.size(); ++index) {
      if (specs[index].text == "-") row_.match(specs[index].args[0], operands[index]);
    }
    return nullptr;
  }

  RowBuilder& row_;
};

}  // namespace

bool is_pure_guard(const Expr& guard) {
  return guard.is_compound("=", 2) || std::ranges::any_of(kGuards, [&guard](const Guard& known) {
           return guard.is_compound(known.name, known.modes.size());
         });
}

void add_tests(RowBuilder& row, const std::vector<Expr>& head, const std::vector<Expr>& guards) {
  for (std::size_t index = 0; index < head.size(); ++index) row.match(head[index], index);
  GuardCompiler(row).add_all(guards);
}

}  // namespace kl1::passes
