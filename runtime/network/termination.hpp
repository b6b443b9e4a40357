// Finds out, by messages alone, that every node is idle and nothing is in transit. This is Safra's algorithm
// (Dijkstra, EWD 998): a token goes round the nodes, adding up what each has sent and received. A node holds
// the token while it has work, so the search costs nothing until the program is nearly done.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace kl1 {

/// One node's part. Node 0 starts each round, and the token goes up through the others and back to it.
class TerminationDetector {
 public:
  struct Token {
    std::int64_t in_transit = 0;
    bool disturbed = false;  ///< A node received a message since the token last passed it.
  };

  explicit TerminationDetector(bool starts_rounds) : starts_rounds_(starts_rounds) {
    if (starts_rounds) token_ = Token{.disturbed = true};
  }

  /// These count every message that could give an idle node a goal.
  void count_sent() { ++balance_; }
  void count_received() {
    --balance_;
    disturbed_ = true;
  }
  [[nodiscard]] std::int64_t balance() const { return balance_; }
  void take(Token token) { token_ = token; }
  [[nodiscard]] bool has_token() const { return token_.has_value(); }

  /// Whether the run is over. Ask only while this node is idle.
  [[nodiscard]] bool all_are_done() const {
    return starts_rounds_ && token_ && !token_->disturbed && !disturbed_ &&
           token_->in_transit + balance_ == 0;
  }
  /// The token to send to the next node, if this one has it. Call only while this node is idle.
  std::optional<Token> pass_on() {
    if (!token_) return std::nullopt;
    const Token token = *token_;
    token_.reset();
    const bool disturbed = std::exchange(disturbed_, false);
    if (starts_rounds_) return Token{};
    return Token{token.in_transit + balance_, token.disturbed || disturbed};
  }

 private:
  bool starts_rounds_;
  bool disturbed_ = false;
  std::int64_t balance_ = 0;
  std::optional<Token> token_;
};

}  // namespace kl1
