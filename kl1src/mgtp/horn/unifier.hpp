// Unification with the occurs check, matching, and applying the substitution.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "horn/flat_term.hpp"

namespace mgtp::horn {

/// A substitution. Its bindings point into the terms, which must stay where they are while it has them.
class Unifier {
 public:
  /// Must be told of each term's size before it meets the term.
  void make_room(std::size_t symbols) {
    if (variables_.size() < kBanks * (symbols + 1)) variables_.resize(2 * kBanks * (symbols + 1));
    if (trail_.size() < variables_.size()) trail_.resize(variables_.size());
  }

  [[nodiscard]] std::size_t mark() const { return bound_; }
  void undo(std::size_t mark) {
    while (bound_ > mark) variables_[trail_[--bound_]].value = nullptr;
  }
  void bind(const Cell& variable, const Cell* value) {
    variables_[variable.slot()].value = value;
    trail_[bound_++] = variable.slot();
  }

  /// Unifies two runs of terms, of which the first ends at `left_end`. It may leave bindings when it fails.
  bool unify(const Cell* left, const Cell* left_end, const Cell* right) {
    while (left != left_end) {
      if (left->code == right->code) {
        ++left;
        ++right;
        continue;
      }
      if (!(left->is_variable() || right->is_variable()) || !unify_variable(left, right)) return false;
      left = left->end();
      right = right->end();
    }
    return true;
  }

  /// Binds only the variables of `general`.
  bool match(const Cell* general, const Cell* instance) {
    for (const Cell& cell : cells_of(general)) {
      if (!cell.is_variable()) {
        if (cell.code != (instance++)->code) return false;
      } else if (const Cell* value = variables_[cell.slot()].value) {
        if (!are_same(value, instance)) return false;
        instance = instance->end();
      } else {
        bind(cell, std::exchange(instance, instance->end()));
      }
    }
    return true;
  }

  static bool are_same(const Cell* left, const Cell* right) {
    for (const Cell& cell : cells_of(left)) {
      if (cell != *right++) return false;
    }
    return true;
  }

  /// Whether the term's instance would have at most so many symbols.
  bool fits(const Cell* term, std::int32_t most) {
    ++visit_;
    return size_of(term, most) <= most;
  }

  /// Writes the term's instance, with its variables numbered afresh in the query bank.
  void instantiate(const Cell* term, Cells& result) {
    ++visit_;
    next_variable_ = 0;
    result.clear();
    append(term, result);
  }

 private:
  struct Variable {
    const Cell* value = nullptr;
    std::uint64_t visit = 0;  ///< `note` belongs to this walk.
    std::int32_t note = 0;
  };

  const Cell* resolve(const Cell* term) const {
    while (term->is_variable() && variables_[term->slot()].value != nullptr)
      term = variables_[term->slot()].value;
    return term;
  }

  bool unify_variable(const Cell* left, const Cell* right) {
    left = resolve(left);
    right = resolve(right);
    if (!left->is_variable()) {
      if (!right->is_variable()) return left == right || unify(left, left->end(), right);
      std::swap(left, right);
    }
    if (left->code == right->code) return true;
    ++visit_;
    if (right->size > 1 && occurs(left->code, right)) return false;
    bind(*left, right);
    return true;
  }

  bool occurs(std::int32_t code, const Cell* term) {
    for (const Cell& cell : cells_of(term)) {
      if (!cell.is_variable()) continue;
      if (cell.code == code) return true;
      Variable& variable = variables_[cell.slot()];
      if (variable.value != nullptr && std::exchange(variable.visit, visit_) != visit_ &&
          occurs(code, variable.value))
        return true;
    }
    return false;
  }

  /// Gives up, with a larger number, beyond `most`.
  std::int32_t size_of(const Cell* term, std::int32_t most) {
    std::int32_t size = term->size;
    for (const Cell& cell : cells_of(term)) {
      if (size > most) break;
      if (!cell.is_variable()) continue;
      Variable& variable = variables_[cell.slot()];
      if (variable.value == nullptr) continue;
      if (std::exchange(variable.visit, visit_) != visit_)
        variable.note = size_of(variable.value, most - size + 1);
      size += variable.note - 1;
    }
    return size;
  }

  void append(const Cell* term, Cells& result) {
    term = resolve(term);
    if (term->is_variable()) {
      Variable& variable = variables_[term->slot()];
      if (std::exchange(variable.visit, visit_) != visit_) variable.note = next_variable_++;
      return result.push_back(Cell::variable(variable.note, kQuery));
    }
    const std::size_t start = result.size();
    result.push_back(*term);
    for (const Cell* part = term + 1; part != term->end(); part = part->end()) append(part, result);
    result[start].size = static_cast<std::int32_t>(result.size() - start);
  }

  std::vector<Variable> variables_;  ///< By slot.
  std::vector<std::size_t> trail_;
  std::size_t bound_ = 0;
  std::uint64_t visit_ = 0;
  std::int32_t next_variable_ = 0;
};

}  // namespace mgtp::horn
