// Decides when a node serves its pools' streams, and runs its directory goal and its post.
//
// A stream is at first served request by request, as soon as it grows. Once it has proved busy its requests
// *gather*: it is served when the goals of the current priority have run, or after a few thousand reductions,
// together with the other streams that have grown. That lets tables be fetched ahead, and fills batches.
//
// While too much is unanswered no stream is served, and the node's ready goals are held back, since they
// would only make more requests and wait for those too.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "data/pool/directory.hpp"
#include "data/pool/open_requests.hpp"
#include "data/pool/post.hpp"
#include "data/pool/repeated_work.hpp"
#include "data/pool/request_group.hpp"

namespace kl1::pool {

class Stream;

class Dispatcher final : public Service {
 public:
  explicit Dispatcher(Node& node);

  Post& post() { return post_; }
  Directory& directory() { return directory_; }
  OpenRequests& open_requests() { return open_requests_; }
  RequestGroup& group() { return group_; }
  /// Null unless gathered requests are being served on a node that is alone.
  [[nodiscard]] RepeatedWork* repeated_work() const { return watch_; }

  /// Whether a busy stream's next request should gather. If not, it counts as served at once.
  bool should_gather() {
    if (requests_at_once_ == 0) return true;
    --requests_at_once_;
    return false;
  }
  [[nodiscard]] bool is_congested() const {
    return open_requests_.size() >= kMostOpenRequests || post_.is_congested();
  }
  /// Has the stream served from `rest` on, later.
  void defer(Stream& stream, Term rest);
  /// Serves the streams that are due, so that a request that is served at once does not overtake them.
  void catch_up() {
    if (!due_.empty()) serve_all_due();
  }
  /// Makes sure that what has been posted or merged outside a poll is not left for long.
  void expect_poll() {
    if (post_.has_unsent() || group_.combiner().has_updates()) node_.end_turn_within(gathering_time_);
  }

  void note_lookups(std::size_t count) { lookups_ += count; }

  /// What the simulator charges for.
  [[nodiscard]] std::uint64_t lookups() const { return lookups_; }
  [[nodiscard]] std::uint64_t records() const { return post_.records_sent() + directory_.records_served(); }

  void poll() override;
  void trace(Tracer& tracer) override;
  void before_sleep(Alarms& alarms) override;

 private:
  static constexpr std::size_t kMostOpenRequests = 8192;

  struct Due {
    Due(Stream* its_stream, Term its_rest) : stream(its_stream), rest(its_rest) {}
    Stream* stream;
    Term rest;
  };

  std::size_t serve_due();
  void serve_all_due();
  void judge_gathering(std::size_t served);
  void flush_old_updates();
  void hold_if_blocked(bool has_progressed);

  Node& node_;
  Post post_;
  Directory directory_;
  OpenRequests open_requests_;
  std::deque<Due> due_;
  std::vector<Due> being_served_;
  abi::Count gathering_time_;
  abi::Count due_at_ = 0;
  std::size_t requests_at_once_;
  std::size_t thin_rounds_ = 0;
  std::uint64_t lookups_ = 0;
  std::optional<abi::Count> updates_since_;
  std::optional<Node::Time> blocked_since_;  ///< Or since the last batch came.
  bool is_holding_ = false;
  std::unique_ptr<RepeatedWork> repeated_work_;
  RepeatedWork* watch_ = nullptr;
  RequestGroup group_;
};

}  // namespace kl1::pool
