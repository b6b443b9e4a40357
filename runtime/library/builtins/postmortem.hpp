// The goal that system_control:postmortem leaves to run after the program. An error may stop a node with
// goals half run, so the goal is copied out of its heap and gets a run of its own.
#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

struct PostmortemGoal {
  const Predicate* predicate = nullptr;
  std::chrono::nanoseconds registered{};
  /// As far as they were bound when the run ended, in the form of a message.
  std::vector<Word> arguments;

  /// The last goal registered on a node that has stopped, if any was.
  static std::optional<PostmortemGoal> left_on(Node& node);

  void start(Node& node) const;
};

}  // namespace kl1
