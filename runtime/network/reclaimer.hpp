// Reclaims what a node keeps for others in vain: references that an idle node has yet to notice it dropped,
// and cycles of garbage that span nodes, which weights alone never free.
//
// A node asks for a round when what it keeps for others has doubled. Node 0 leads the round:
//
//   Survey   A few nodes at a time, and the asker last, collect in full and report their NodeGraph.
//   Check    Those with garbage in the joined graph say which of it has been used since their survey.
//   Verdict  What is still garbage is let go, so that ordinary collections free it.
//
// Goals run throughout. The graphs are of different moments, but what no node has used between its survey and
// its check was as reported at the moment of the last survey; and garbage stays garbage.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "network/reference_graph.hpp"

namespace kl1 {

class Round;

/// The second word of a Reclaim message.
enum class RoundStep : std::uint8_t {
  Ask,
  Survey,
  Report,  ///< The node's live words; its graph.
  Check,   ///< Suspects.
  Used,    ///< Some of those.
  Verdict  ///< The most live words of any node; the garbage.
};

class Reclaimer {
 public:
  Reclaimer(Node& node, Network& network);
  ~Reclaimer();
  Reclaimer(const Reclaimer&) = delete;
  Reclaimer& operator=(const Reclaimer&) = delete;

  void ask_for_round();
  /// Call this first in a turn, since it may collect. Throws Fault if the heap stays over its limit.
  void review_heap() {
    if (is_survey_due_ || node_.heap().full_collections() != full_collections_seen_) review_collection();
  }
  /// Call this after the messages have been received.
  void poll() {
    if (!own_mail_.empty() || is_holding_) read_mail_and_hold();
  }
  void receive(NodeId sender, wire::Reader& message);
  /// Whether the node's goals are waiting for a round, because its heap is over the limit.
  [[nodiscard]] bool is_holding() const { return is_holding_; }
  [[nodiscard]] bool is_in_round() const { return is_in_round_; }

 private:
  void send(NodeId to, RoundStep step, const std::vector<Word>& words = {});
  void read_mail_and_hold();
  void review_collection();
  void review_overdraft();
  void survey();
  void check(const Suspects& suspects);
  void let_go(const Suspects& garbage);
  [[nodiscard]] std::size_t kept_words() const;

  Node& node_;
  Network& network_;
  std::unique_ptr<Round> round_;             ///< On node 0.
  std::vector<std::vector<Word>> own_mail_;  ///< From node 0 to itself.
  bool is_in_round_ = false;
  bool is_survey_due_ = false;
  bool is_holding_ = false;
  std::uint64_t full_collections_seen_ = 0;
  std::size_t least_kept_ = 0;  ///< Since the last survey.
  std::size_t largest_heap_ = 0;
  std::size_t least_overdrawn_ = 0;
  int vain_rounds_ = 0;
};

}  // namespace kl1
