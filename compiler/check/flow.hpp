// Who reads and who writes each variable of a program.
//
// As in Ueda's Moded Flat GHC, a variable should have exactly one writer, and each place in a predicate's
// arguments one direction. Here a place is an argument, or a field of a message in one. Directions are passed
// only from callees to callers, and a variable that goes where they cannot be followed may be written there.
// So a polymorphic predicate is never blamed for its callers, at the price of missing some mistakes.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "front/normal_form.hpp"

namespace kl1::check {

struct Place {
  std::size_t file = 0;
  front::Position position;
};

/// An argument, or one field of the messages with some name in it.
struct Slot {
  std::size_t predicate = 0;
  std::size_t argument = 0;
  std::string message;  ///< "name/arity", or nothing for the argument itself.
  std::size_t field = 0;

  auto operator<=>(const Slot&) const = default;
};

/// What a predicate does with a slot. Each place is an example.
struct Direction {
  bool may_write = false;
  bool may_ignore = false;
  bool gives_value = false;  ///< Some clause binds it by more than a unification that might take it apart.
  bool is_awaited = false;   ///< Some caller may need what is written there, or the callers are unknown.
  std::optional<Place> read;
  std::optional<Place> write;
  bool is_stream = false;
  std::optional<Place> guard_equation;  ///< A guard compares it with a term, and does nothing else with it.

  [[nodiscard]] bool is_output() const { return write && !read; }
  [[nodiscard]] bool is_input() const { return read && !may_write && !may_ignore; }
};

struct Use {
  enum class Kind : std::uint8_t {
    Given,   ///< In the head, at `slot`.
    Tested,  ///< The head or the guard needs it, or makes it.
    Read,
    Written,
    Matched,  ///< Unified with a structure that has variables, which may be to take it apart.
    Passed,   ///< To `slot`.
    Lost,     ///< To where it cannot be followed.
    Tail,     ///< Of a list that is unified with `whole`.
  };
  Kind kind;
  front::Position position;
  Direction* slot = nullptr;
  bool is_list = false;
  std::size_t whole = 0;
  const front::Expr* pattern = nullptr;  ///< The structure, if Matched.
};

/// Variables of a clause that are unified with each other.
struct Channel {
  std::string name;
  std::vector<Use> uses;

  [[nodiscard]] bool has(Use::Kind kind) const;
  [[nodiscard]] std::size_t count(Use::Kind kind) const;
  /// Whether anything in the body might bind it.
  [[nodiscard]] bool may_be_written() const;
  /// Whether the use is sure to bind it, or to need it.
  static bool writes(const Use& use);
  static bool reads(const Use& use);
};

struct ClauseFlow {
  std::size_t predicate;
  const front::Clause* clause;
  std::vector<Channel> channels;     ///< By variable. One that has been merged with another has no uses.
  std::vector<std::size_t> leaders;  ///< By variable, the channel that has its uses.
  bool ends_run = false;
};

struct Flow {
  std::map<Slot, Direction> directions;
  std::vector<ClauseFlow> clauses;
};

Flow find_flow(const front::Program& program);

/// Sets each `is_awaited`, once the rest of the directions is known.
void find_awaited_slots(Flow& flow);

}  // namespace kl1::check
