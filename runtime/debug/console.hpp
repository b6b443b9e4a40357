// The tracer's dialogue with the user: what it shows at each port, and the commands of KLIC's tracer. The
// nodes of a process share one, and take turns with it.
#pragma once

#include <array>
#include <atomic>
#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kl1/node.hpp"

namespace kl1::debug {

enum class Port : std::uint8_t { Call, Suspend, Reduce, Fail };

/// What the tracer knows of a goal.
struct Mark {
  enum class Trace : std::uint8_t { On, Off, Skipped };

  std::int64_t id = 0;
  Trace trace = Trace::On;  ///< A spy point turns Off to On again.
};

struct Subgoal {
  Goal* goal;
  Mark mark;
  bool is_woken = false;
  std::string pragma;
};

class Console {
 public:
  std::int64_t new_id() { return ++last_id_; }
  /// How a new goal of this predicate starts out.
  Mark::Trace default_trace(const Predicate& predicate);
  /// Shows the port if it should be seen, and obeys commands, which may change the marks. Throws Outcome to
  /// abort.
  void visit(Node& node, Port port, Goal& goal, Mark& mark, std::span<Subgoal> subgoals = {});

 private:
  class Dialogue;
  struct Setting {
    bool is_traced = true;
    bool is_spied = false;
  };
  using Name = std::tuple<std::string_view, std::string_view, std::size_t>;

  static Name name_of(const Predicate& predicate) {
    return {predicate.module.name(), predicate.name.name(), predicate.arity};
  }

  std::atomic<std::int64_t> last_id_ = 0;
  std::mutex mutex_;
  std::map<Name, Setting> settings_;
  std::array<bool, 4> enabled_{true, true, true, true};
  std::array<bool, 4> leashed_{true, true, true, true};
  bool is_leaping_ = false;
  bool has_input_ = true;
  bool is_verbose_ = false;
  std::size_t depth_ = 3;
  std::size_t length_ = 7;
};

}  // namespace kl1::debug
