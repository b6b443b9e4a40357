#include "lower/matching.hpp"

#include <algorithm>
#include <map>

#include "lower/unification.hpp"

namespace kl1::lower {
namespace {

class Matcher {
 public:
  Matcher(TermBuilder& builder, Scope& scope) : code_(builder), scope_(scope) {}

  /// Gives each variable a local. False if one is not private, or occurs twice.
  bool add_variables(const Expr& pattern) {
    bool are_new = true;
    front::for_each_variable(pattern, [&](const Expr& name) {
      Scope::Variable* const variable = scope_.fresh(name);
      are_new &= variable != nullptr && std::ranges::count(variables_, variable) == 0;
      variables_.push_back(variable);
      locals_.emplace(&name, code_.local());
    });
    return are_new;
  }

  void lower(const Expr& pattern, const Datum& term, Operand site, bool runs_woken) {
    const BlockId done = code_.block();
    mismatch_ = code_.block("slow");
    match(pattern, code_.term(term));
    code_.jump(done);

    code_.enter(mismatch_);
    const auto make_variable = [this](const Expr& name, bool /*is_needed*/) {
      code_.move(locals_.at(&name), code_.new_variable());
      return Datum{locals_.at(&name)};
    };
    lower_unification(code_, term, code_.build(pattern, {make_variable, nullptr}), site, runs_woken);
    code_.jump(done);

    code_.enter(done);
    auto variable = variables_.begin();
    front::for_each_variable(pattern,
                             [&](const Expr& name) { scope_.assign(**variable++, {locals_.at(&name)}); });
  }

 private:
  Operand require_tag(Operand term, Word tag) {
    const Operand word = code_.require_bound(term, mismatch_);
    code_.leave_unless(code_.has_tag(word, tag), mismatch_);
    return word;
  }

  void match(const Expr& pattern, Operand term) {
    if (pattern.is_variable()) return code_.move(locals_.at(&pattern), term);
    if (pattern.kind == Expr::Kind::Atom || pattern.kind == Expr::Kind::Integer)
      return code_.leave_unless(equal(code_.require_bound(term, mismatch_), scope_.term(pattern)), mismatch_);
    if (pattern.kind == Expr::Kind::List) {
      for (std::size_t index = 0; index + 1 < pattern.args.size(); ++index) {
        const Operand cell = require_tag(term, abi::kListTag);
        match(pattern.args[index], code_.load(cell, abi::kListTag, 0));
        term = code_.load(cell, abi::kListTag, 1);
      }
      return match(pattern.args.back(), term);
    }
    using enum passes::Shape::Kind;
    const Operand functor = require_tag(term, abi::kFunctorTag);
    const Operand header = code_.header(
        {pattern.kind == Expr::Kind::Vector ? Tuple : Functor, std::ssize(pattern.args), pattern.text});
    code_.leave_unless(equal(code_.load(functor, abi::kFunctorTag, 0), header), mismatch_);
    for (std::size_t index = 0; index < pattern.args.size(); ++index)
      match(pattern.args[index], code_.load(functor, abi::kFunctorTag, 1 + index));
  }

  TermBuilder& code_;
  Scope& scope_;
  std::vector<Scope::Variable*> variables_;  ///< In the order of the text.
  std::map<const Expr*, Operand> locals_;
  BlockId mismatch_ = 0;
};

/// Whether it is made only of what Matcher tests, and is small enough to be built by code.
bool is_simple_pattern(const Expr& pattern) {
  constexpr std::size_t kMostWords = 64;
  const bool is_long_vector = pattern.kind == Expr::Kind::Vector && pattern.args.size() > abi::kMaxTuple;
  return pattern.kind != Expr::Kind::Float && pattern.kind != Expr::Kind::String && !is_long_vector &&
         !front::predicate_constant(pattern) && passes::size_of(pattern, kMostWords) <= kMostWords &&
         std::ranges::all_of(pattern.args, is_simple_pattern);
}

}  // namespace

bool try_matching(TermBuilder& builder, Scope& scope, const front::Goal& unification, bool runs_woken) {
  const std::size_t side = unification.args[0].is_variable() ? 0 : 1;
  const Expr& pattern = unification.args[1 - side];
  if (!is_simple_pattern(pattern)) return false;
  const Datum term = scope.datum(unification.args[side]);
  Matcher matcher(builder, scope);
  if (!matcher.add_variables(pattern)) return false;
  matcher.lower(pattern, term, builder.site({"builtin", "=", 2}, unification.position), runs_woken);
  return true;
}

}  // namespace kl1::lower
