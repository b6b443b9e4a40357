#include "network/weights.hpp"

#include "network/network.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kFullBatch = 256;
/// An owner keeps all that a reference leads to, so even a busy node reports soon.
constexpr abi::Count kLongestReportDelay = 20'000;

}  // namespace

void WeightReports::add(const RemoteReference& reference, std::int64_t change) {
  if (count_++ == 0) due_at_ = node_.reductions + kLongestReportDelay;
  std::vector<Word>& message = messages_[reference.owner];
  if (message.empty()) message.push_back(static_cast<Word>(MessageKind::Weights));
  for (const Word word : {static_cast<Word>(reference.id), reference.generation, static_cast<Word>(change)})
    message.push_back(word);
}

void WeightReports::send_or_set_deadline() {
  if (count_ >= kFullBatch || node_.reductions >= due_at_) return send();
  node_.end_turn_within(due_at_ - node_.reductions);
}

void WeightReports::send() {
  for (const auto& [owner, message] : messages_) network_.transmit(owner, message);
  messages_.clear();
  count_ = 0;
}

}  // namespace kl1
