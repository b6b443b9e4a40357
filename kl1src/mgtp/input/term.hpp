// First-order terms, as the prover reads, transforms and prints them.
#pragma once

#include <compare>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/heap.hpp"

namespace mgtp {

struct Term {
  enum class Kind : std::uint8_t {
    Variable,  ///< `value` is its number.
    Integer,
    Float,   ///< `value` has its bits.
    String,  ///< `name` has its text.
    Function,
    Vector,
  };

  Kind kind = Kind::Function;
  kl1::Atom name;
  std::int64_t value = 0;
  std::vector<Term> args;

  static Term variable(std::int64_t number) { return {Kind::Variable, {}, number}; }
  static Term integer(std::int64_t value) { return {Kind::Integer, {}, value}; }
  static Term function(kl1::Atom name, std::vector<Term> args = {}) {
    return {Kind::Function, name, 0, std::move(args)};
  }
  static Term function(std::string_view name, std::vector<Term> args = {}) {
    return function(kl1::Atom::named(name), std::move(args));
  }
  static Term list(std::vector<Term> elements, Term tail = function("[]"));

  [[nodiscard]] bool is_variable() const { return kind == Kind::Variable; }
  [[nodiscard]] bool is(kl1::Atom wanted, std::size_t arity) const {
    return kind == Kind::Function && name == wanted && args.size() == arity;
  }
  [[nodiscard]] bool is(std::string_view wanted, std::size_t arity) const {
    return kind == Kind::Function && args.size() == arity && name.name() == wanted;
  }
  /// The same symbol on the variables `first`, `first + 1` and so on.
  [[nodiscard]] Term most_general(std::int64_t first = 0) const;

  bool operator==(const Term&) const = default;
  std::strong_ordering operator<=>(const Term& other) const;
};

using Terms = std::vector<Term>;
using Variables = std::set<std::int64_t>;

void add_variables(const Term& term, Variables& variables);
Variables variables_of(std::span<const Term> terms);
inline Variables variables_of(const Term& term) { return variables_of({&term, 1}); }
/// Whether every variable of the term is among `known`.
bool is_covered(const Term& term, const Variables& known);
Terms as_terms(const Variables& variables);
std::size_t symbol_count(const Term& term);

/// Numbers variables from 0 in the order in which they are met.
class Renumbering {
 public:
  Term operator()(Term term);

 private:
  void apply(Term& term);
  std::vector<std::int64_t> seen_;
};

/// A KL1 term with the same structure. Both directions need a ground term.
kl1::Term to_heap(kl1::Heap& heap, const Term& term);
Term from_heap(kl1::Heap& heap, kl1::Term term);

/// Variable n is written Xn.
std::string kl1_text(const Term& term);
std::string tptp_text(const Term& term);
std::string tptp_name(std::string_view name);

}  // namespace mgtp
