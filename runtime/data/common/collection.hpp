// What KLIC's one-node pools have in common: a table of messages, and `do(Messages)`, which runs a list of
// them as if they stood in the stream.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

class Collection : public Consumer {
 public:
  /// `name` and `messages` must outlive it, and `messages` must extend common_messages().
  Collection(Heap& heap, std::string_view name, const Operations& messages)
      : Consumer(heap), name_(name), messages_(messages) {}

  static const Operations& common_messages();

  [[nodiscard]] std::string_view name() const final { return name_; }
  Progress receive(Node& node, Term message) final;

 private:
  Progress run_unfinished_lists(Node& node);

  std::string_view name_;
  const Operations& messages_;
  std::vector<Held> unfinished_lists_;  ///< What is left of each `do`, the innermost last.
};

/// Hands a consumer to the heap and has it read `stream`.
void start_consumer(Node& node, std::unique_ptr<Consumer> consumer, Term stream);

}  // namespace kl1
