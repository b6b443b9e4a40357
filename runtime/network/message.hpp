// The kinds of message between nodes, and writing and reading one.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/wire.hpp"
#include "kl1/node.hpp"
#include "network/term_codec.hpp"

namespace kl1 {

class Network;

/// A message's first word is one of these, or their count plus the place of a Protocol in the library.
enum class MessageKind : std::uint8_t {
  Goal,    ///< A goal; the load for which a receipt is wanted, or 0.
  Gift,    ///< Goals for an idle node.
  Read,    ///< Export, ticket. Asks for the value, once there is one.
  Answer,  ///< Ticket, and the export of a tail whose value will follow unasked, plus 1, or 0; the value.
           ///< Perhaps more values: see unfolding.hpp.
  Credit,  ///< Ticket, and how many more words of a stream may come, or fewer if negative.
  Unify,   ///< Export; the term to unify it with.
  // The rest can give an idle node no goal, so the end of the run does not wait for them.
  Cancel,   ///< Ticket. The value is no longer wanted.
  Weights,  ///< Triples of export, generation, and weight minted (positive) or returned (negative).
  Collect,  ///< Asks the receiver to find the references that it has dropped.
  Receipt,  ///< That load: the goals up to the one that wanted this have been run.
  Want,     ///< An idle node, how many goals it would like, and how often this has been passed on.
  Names,    ///< See names.hpp.
  Token,    ///< In transit, disturbed. See termination.hpp.
  Reclaim,  ///< See reclaimer.hpp.
};

inline constexpr auto kMessageKindNames =
    std::to_array<std::string_view>({"goal", "gift", "read", "answer", "credit", "unify", "cancel", "weights",
                                     "collect", "receipt", "want", "names", "token", "reclaim"});
inline constexpr Word kMessageKinds = kMessageKindNames.size();
static_assert(static_cast<Word>(MessageKind::Reclaim) + 1 == kMessageKinds);

/// A message being written. Finish one before starting the next.
class OutgoingMessage {
 public:
  OutgoingMessage& word(Word word) {
    words_.push_back(word);
    return *this;
  }
  OutgoingMessage& words(std::span<const Word> words) {
    words_.insert(words_.end(), words.begin(), words.end());
    return *this;
  }
  OutgoingMessage& bytes(std::string_view bytes) {
    wire::append_bytes(words_, bytes);
    return *this;
  }
  /// Sharing is kept among the terms of one call.
  OutgoingMessage& terms(std::span<const Term> terms, Transfer transfer);
  OutgoingMessage& term(Term term, Transfer transfer) { return terms({&term, 1}, transfer); }
  /// The predicate, the priority and the arguments.
  OutgoingMessage& goal(Goal& goal);
  [[nodiscard]] NodeId receiver() const { return to_; }
  /// What has been written, from the kind on.
  [[nodiscard]] std::span<Word> written() const { return words_; }
  /// Null if the receiver is in this process.
  [[nodiscard]] Names* names() const { return names_; }
  void send();
  /// Sends a batch, which the statistics count as so many messages.
  void send_as(std::size_t messages);

 private:
  friend class Network;
  OutgoingMessage(Network& network, NodeId to, std::vector<Word>& words, Names* names)
      : network_(network), to_(to), words_(words), names_(names) {}

  Network& network_;
  NodeId to_;
  std::vector<Word>& words_;
  Names* names_;
};

/// A message being read, in the order in which it was written.
class IncomingMessage : public wire::Reader {
 public:
  IncomingMessage(NodeId from, std::span<const Word> words, TermDecoder& decoder, Names* names)
      : Reader(words), sender_(from), decoder_(decoder), names_(names) {}

  [[nodiscard]] NodeId sender() const { return sender_; }
  /// Null if the sender is in this process.
  [[nodiscard]] Names* names() const { return names_; }
  void terms(std::span<Term> terms) { decoder_.decode(*this, terms, names_); }
  Term term() {
    Term result;
    terms({&result, 1});
    return result.deref();
  }
  /// A record that is yet to be scheduled.
  Goal& goal(Node& node);

 private:
  NodeId sender_;
  TermDecoder& decoder_;
  Names* names_;
};

/// A family of messages that a part of the runtime defines for itself, and adds to the Library.
struct Protocol {
  std::string_view name;
  /// Called between goals on the node that a message was sent to.
  void (*receive)(Node& node, IncomingMessage& message);
  bool may_bring_goals = true;  ///< If not, the end of the run does not wait for its messages.
};

/// The statistics single out the messages of this one.
inline constexpr std::string_view kPoolProtocolName = "pool";

}  // namespace kl1
