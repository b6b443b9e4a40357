// Terms with variables, written out in prefix order. In KL1 they travel as strings, in which variables are
// numbered by first occurrence: two terms that differ only in the names of their variables are one string.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/term.hpp"

namespace mgtp::horn {

/// Two terms that meet in a unification take their variables from different banks.
enum Bank : std::uint8_t { kStored, kQuery, kRule, kBanks };

struct Cell {
  std::int32_t code;  ///< A symbol's number, or below 0 for a variable.
  std::int32_t size;  ///< Of the subterm that starts here.

  static Cell variable(std::int32_t number, Bank bank) { return {~(number * kBanks + bank), 1}; }
  [[nodiscard]] bool is_variable() const { return code < 0; }
  /// Differs between any two variables of any banks.
  [[nodiscard]] std::size_t slot() const { return static_cast<std::uint32_t>(~code); }
  [[nodiscard]] const Cell* end() const { return this + size; }
  bool operator==(const Cell&) const = default;
};

using Cells = std::vector<Cell>;

/// No derived atom has more symbols.
inline constexpr std::int32_t kLargestTerm = 50'000;

inline std::span<const Cell> cells_of(const Cell* term) { return {term, term->end()}; }
bool is_ground(std::span<const Cell> cells);
/// Its symbols, its depth and its distinct variables, which must be numbered from 0.
std::int32_t weight_of(const Cell* term);

class Signature {
 public:
  /// Adds the term's symbols. Its variables keep their numbers.
  Cells flatten(const Term& term, Bank bank);
  [[nodiscard]] Term to_term(const Cell* term) const;
  [[nodiscard]] std::int32_t arity(std::int32_t code) const {
    return arities_[static_cast<std::size_t>(code)];
  }

  /// Throws Fault if the bytes are not a term of this signature.
  void decode(std::string_view bytes, Bank bank, Cells& cells) const;
  static void encode(const Cell* term, std::string& bytes);

 private:
  void append(const Term& term, Bank bank, Cells& cells);

  std::map<Term, std::int32_t> codes_;
  std::vector<Term> symbols_;
  std::vector<std::int32_t> arities_;
};

}  // namespace mgtp::horn
