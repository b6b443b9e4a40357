#include "core/scheduler/recorder.hpp"

#include "core/scheduler/inspector.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kMostEvents = 500'000;
constexpr std::size_t kMostMessageEvents = 200'000;

}  // namespace

std::chrono::nanoseconds shared_time(const Node& node) {
  if (node.options().simulation_seed) return node.now().time_since_epoch();
  return std::chrono::system_clock::now().time_since_epoch();
}

Word Recorder::now() const { return keeps_events_ ? static_cast<Word>(shared_time(node_).count()) : 0; }

void Recorder::add_span(Event::Kind kind, Word start) {
  if (!keeps_events_) return;
  if (kind == Event::kWork && last_work_ > 0 && start < events_[last_work_ - 1].end + kShortGap) {
    events_[last_work_ - 1].end = now();
    return;
  }
  add({kind, static_cast<Word>(node_.id()), start, now()});
  if (kind != Event::kDirectory)
    last_work_ = kind == Event::kWork && events_.size() < kMostEvents ? events_.size() : 0;
}

void Recorder::add_message(Event::Kind kind, NodeId peer, std::span<const Word> message) {
  if (!keeps_events_ || message.empty()) return;
  const Word time = now();
  add({kind, static_cast<Word>(node_.id()), time, time, static_cast<Word>(peer), message[0],
       message.size_bytes()});
}

Activity::Activity(Node& node, const Predicate& predicate, std::optional<Event::Kind> span)
    : node_(node),
      recorder_(Inspector(node).recorder()),
      predicate_(predicate),
      span_(span),
      reductions_(node.reductions) {
  if (recorder_ == nullptr) return;
  span_start_ = recorder_->now();
  start_ = node.now();
}

Activity::~Activity() {
  if (recorder_ == nullptr) return;
  Usage& usage = recorder_->usage(predicate_);
  usage.reductions += node_.reductions - reductions_;
  usage.nanoseconds += static_cast<Word>((node_.now() - start_).count());
  if (span_) recorder_->add_span(*span_, span_start_);
}

void Recorder::add(const Event& event) {
  if (events_.size() < (event.kind >= Event::kDirectory ? kMostMessageEvents : kMostEvents))
    return events_.push_back(event);
  ++lost_events_;
}

}  // namespace kl1
