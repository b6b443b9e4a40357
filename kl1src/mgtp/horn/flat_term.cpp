// In a string, symbol n is 2n and variable n is 2n + 1, seven bits to a byte.
#include "horn/flat_term.hpp"

#include <algorithm>

#include "kl1/error.hpp"

namespace mgtp::horn {
namespace {

constexpr std::uint32_t kMore = 0x80;
constexpr int kBitsInByte = 7;

[[noreturn]] void refuse() { throw kl1::Fault("this string is not a term of the index"); }

std::int32_t depth_of(const Cell* term) {
  std::int32_t deepest = 0;
  for (const Cell* part = term + 1; part != term->end(); part = part->end())
    deepest = std::max(deepest, part->size == 1 ? 1 : depth_of(part));
  return deepest + 1;
}

}  // namespace

bool is_ground(std::span<const Cell> cells) { return std::ranges::none_of(cells, &Cell::is_variable); }

std::int32_t weight_of(const Cell* term) {
  std::int32_t variables = 0;
  for (const Cell& cell : cells_of(term)) {
    if (cell.is_variable())
      variables = std::max(variables, static_cast<std::int32_t>(cell.slot() / kBanks) + 1);
  }
  return term->size + depth_of(term) + variables;
}

Cells Signature::flatten(const Term& term, Bank bank) {
  Cells cells;
  append(term, bank, cells);
  return cells;
}

void Signature::append(const Term& term, Bank bank, Cells& cells) {
  if (term.is_variable()) return cells.push_back(Cell::variable(static_cast<std::int32_t>(term.value), bank));
  const auto [entry, is_new] =
      codes_.try_emplace(term.most_general(), static_cast<std::int32_t>(symbols_.size()));
  if (is_new) {
    symbols_.push_back(entry->first);
    arities_.push_back(static_cast<std::int32_t>(term.args.size()));
  }
  const std::size_t start = cells.size();
  cells.push_back({entry->second, 0});
  for (const Term& argument : term.args) append(argument, bank, cells);
  cells[start].size = static_cast<std::int32_t>(cells.size() - start);
}

Term Signature::to_term(const Cell* term) const {
  if (term->is_variable()) return Term::variable(static_cast<std::int64_t>(term->slot() / kBanks));
  Term result = symbols_[static_cast<std::size_t>(term->code)];
  ++term;
  for (Term& argument : result.args) {
    argument = to_term(term);
    term = term->end();
  }
  return result;
}

void Signature::decode(std::string_view bytes, Bank bank, Cells& cells) const {
  cells.clear();
  std::uint64_t number = 0;
  int shift = 0;
  for (const char character : bytes) {
    const auto byte = static_cast<unsigned char>(character);
    number |= std::uint64_t{byte & (kMore - 1)} << shift;
    if (byte >= kMore) {
      if ((shift += kBitsInByte) > 4 * kBitsInByte) refuse();
      continue;
    }
    const bool is_variable = number % 2 == 1;
    if (number / 2 >= (is_variable ? bytes.size() : arities_.size())) refuse();
    const auto index = static_cast<std::int32_t>(number / 2);
    cells.push_back(is_variable ? Cell::variable(index, bank) : Cell{index, 1});
    number = 0;
    shift = 0;
  }
  for (std::size_t start = cells.size(); start-- > 0;) {
    Cell& cell = cells[start];
    for (std::int32_t left = cell.is_variable() ? 0 : arity(cell.code); left > 0; --left) {
      if (cell.end() == cells.data() + cells.size()) refuse();
      cell.size += cell.end()->size;
    }
  }
  if (cells.empty() || cells[0].size != std::ssize(cells)) refuse();
}

void Signature::encode(const Cell* term, std::string& bytes) {
  constexpr std::size_t kMostBytes = 5;
  bytes.resize(kMostBytes * static_cast<std::size_t>(term->size));
  char* next = bytes.data();
  for (const Cell& cell : cells_of(term)) {
    std::size_t number =
        cell.is_variable() ? 2 * (cell.slot() / kBanks) + 1 : 2 * static_cast<std::size_t>(cell.code);
    for (; number >= kMore; number >>= kBitsInByte) *next++ = static_cast<char>(number | kMore);
    *next++ = static_cast<char>(number);
  }
  bytes.resize(static_cast<std::size_t>(next - bytes.data()));
}

}  // namespace mgtp::horn
