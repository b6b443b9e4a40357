#include "launch/run/simulator.hpp"

#include <poll.h>

#include <algorithm>
#include <stdexcept>
#include <thread>
#include <utility>

#include "core/scheduler/ready_goals.hpp"
#include "core/scheduler/turns.hpp"
#include "network/lifetimes.hpp"
#include "network/network.hpp"

namespace kl1 {
namespace {

using namespace std::chrono_literals;

/// This bounds how late a busy node notices a timer.
constexpr abi::Count kLongestTurn = 10'000;
constexpr abi::Count kShortestTurn = 20;
constexpr std::int64_t kPercent = 100;

}  // namespace

class Simulator::Link final : public Transport {
 public:
  Link(Simulator& simulator, std::size_t index)
      : simulator_(simulator), index_(index), host_(simulator.hosts_[index]) {}

  void send(NodeId to, std::span<const Word> message) override {
    host_.offset += simulator_.costs_.send;
    host_.outbox.push_back({to, {message.begin(), message.end()}});
  }

  void flush() override {
    if (!host_.outbox.empty()) simulator_.dispatch(index_);
  }

  void receive(const Delivery& deliver) override {
    // What arrives meanwhile waits for the next turn.
    for (const Time now = simulator_.clock(index_);
         !host_.inbox.empty() && host_.inbox.begin()->first <= now;) {
      const Letter letter = std::move(host_.inbox.extract(host_.inbox.begin()).mapped());
      host_.offset += simulator_.costs_.receive;
      deliver(letter.peer, letter.words);
    }
  }

  bool has_news() override { return !host_.inbox.empty(); }

 private:
  Simulator& simulator_;
  std::size_t index_;
  Host& host_;
};

Simulator::Simulator(NodeGroup& nodes, const RunOptions& options)
    : nodes_(nodes),
      costs_(options.costs),
      random_(options.simulation_seed.value_or(0)),
      hosts_(nodes.size()) {
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    Turns(node).set_clock([this, index] { return Node::Time(clock(index)); });
    if (nodes.size() > 1) node.install(std::make_unique<Network>(node, std::make_unique<Link>(*this, index)));
    hosts_[index].pools = &node.service<pool::Dispatcher>();
  }
}

Simulator::Time Simulator::clock(std::size_t index) const {
  const Host& host = hosts_[index];
  return host.offset + costs_.reduction * static_cast<std::int64_t>(nodes_[index].reductions) +
         costs_.lookup * static_cast<std::int64_t>(host.pools->lookups()) +
         costs_.pack * static_cast<std::int64_t>(host.pools->records());
}

/// Brings the node's next step forward to `time`, or as near as its clock allows.
void Simulator::schedule(std::size_t index, Time time) {
  Step& step = hosts_[index].step;
  time = std::max(time, clock(index));
  if (time >= std::get<Time>(step)) return;
  steps_.erase(step);
  step = {time, random_(), index};
  steps_.insert(step);
}

Simulator::Time Simulator::latency() {
  const Time spread = costs_.latency * static_cast<std::int64_t>(costs_.jitter_percent) / kPercent;
  return costs_.latency - spread + Time(random_() % static_cast<std::uint64_t>(2 * spread.count() + 1));
}

void Simulator::dispatch(std::size_t from) {
  Host& host = hosts_[from];
  for (Letter& letter : host.outbox) {
    const std::chrono::duration<double> on_wire(static_cast<double>(letter.words.size() * sizeof(Word)) /
                                                static_cast<double>(costs_.bytes_per_second));
    host.link_free = std::max(host.link_free, clock(from)) + std::chrono::round<Time>(on_wire);
    Time& arrival = host.last_arrivals[letter.peer];
    arrival = std::max(arrival, host.link_free + latency());
    const auto to = static_cast<std::size_t>(std::exchange(letter.peer, nodes_[from].id()));
    hosts_[to].inbox.emplace(arrival, std::move(letter));
    schedule(to, arrival);
  }
  host.outbox.clear();
  // The receiver may reply.
  nodes_[from].end_turn_within(
      std::max(kShortestTurn, static_cast<abi::Count>(2 * costs_.latency / costs_.reduction)));
}

abi::Count Simulator::turn_length(std::size_t index) {
  const Time now = clock(index);
  Time horizon = steps_.empty() ? kNever : std::get<Time>(*steps_.begin()) + costs_.send + latency();
  if (const auto next = hosts_[index].inbox.upper_bound(now); next != hosts_[index].inbox.end())
    horizon = std::min(horizon, next->first);
  const auto reductions = static_cast<abi::Count>(std::max(horizon - now, 0ns) / costs_.reduction);
  return std::clamp(reductions, kShortestTurn, kLongestTurn);
}

void Simulator::step(std::size_t index, Time time) {
  Host& host = hosts_[index];
  host.step = {kNever, 0, 0};
  listeners_.erase(index);
  const Time waited = std::max(time - clock(index), 0ns);
  host.offset += waited;
  host.idle += waited;
  if (!Turns(nodes_[index]).take(turn_length(index))) return rest(index);
  last_activity_ = std::max(last_activity_, clock(index));
  host.spin_end = clock(index) + Turns::kSpinTime;
  schedule(index, clock(index));
}

/// As Node::run does, an idle node spins for a while and then sleeps.
void Simulator::rest(std::size_t index) {
  Node& node = nodes_[index];
  Host& host = hosts_[index];
  if (nodes_.size() == 1 && !node.expects_events()) return node.stop();
  if (!host.inbox.empty()) schedule(index, host.inbox.begin()->first);
  if (nodes_.size() > 1 && clock(index) < host.spin_end) return schedule(index, host.spin_end);
  Alarms alarms;
  if (!Turns(node).prepare_to_sleep(alarms)) return schedule(index, clock(index));
  if (alarms.deadline) schedule(index, alarms.deadline->time_since_epoch());
  host.descriptors = std::move(alarms.descriptors);
  if (!host.descriptors.empty()) listeners_.insert(index);
}

/// The outside world has no virtual clock, so waiting for it takes real time.
void Simulator::watch_descriptors(Time patience) {
  std::vector<pollfd> watched;
  std::vector<std::size_t> owners;
  for (const std::size_t index : listeners_) {
    for (const auto& [descriptor, events] : hosts_[index].descriptors) {
      watched.push_back({descriptor, events, 0});
      owners.push_back(index);
    }
  }
  // The run may be stopped meanwhile.
  constexpr auto kLongestWait = 50ms;
  poll(watched.data(), watched.size(), static_cast<int>(std::min<Time>(patience, kLongestWait) / 1ms));
  for (std::size_t place = 0; place < watched.size(); ++place) {
    if (watched[place].revents != 0) schedule(owners[place], now_);
  }
}

void Simulator::run_until_stopped() {
  constexpr auto kListeningPeriod = 50ms;
  for (Time listened_until{}; !nodes_[0].is_stopped();) {
    if (steps_.empty() && listeners_.empty())
      throw std::logic_error("the simulated nodes missed the end of the run");
    const Time next = steps_.empty() ? kNever : std::get<Time>(*steps_.begin());
    if (!listeners_.empty() && next > listened_until) {
      const Time from = std::max(listened_until, now_);
      watch_descriptors(next - from);
      listened_until = steps_.empty() ? listened_until : from + kListeningPeriod;
      continue;
    }
    const auto [time, tie, index] = steps_.extract(steps_.begin()).value();
    now_ = time;
    step(index, time);
  }
}

/// Once node 0 has declared the run over, collects and delivers until nothing changes. That empties the
/// export tables, and shows up any work that was left.
void Simulator::audit() {
  const auto total = [this](const auto& count_of) {
    std::uint64_t sum = 0;
    for (std::size_t index = 0; index < nodes_.size(); ++index) sum += count_of(nodes_[index]);
    return sum;
  };
  const auto exports = [](Node& node) { return node.service<Network>().variables().exports().size(); };
  const auto has_mail = [](Node& node) {
    auto& network = node.service<Network>();
    return network.has_news() || network.reclaimer().is_in_round() ? 1U : 0U;
  };
  if (total([](Node& node) { return static_cast<std::uint64_t>(node.service<Network>().balance()); }) != 0 ||
      total([](Node& node) { return ReadyGoals(node).any() ? 1U : 0U; }) != 0)
    throw std::logic_error("the simulated run was declared over too early");

  // A pass may only cancel reads, drop pools or sever cycles, and leave it to the next to free what they
  // held.
  const auto held = [&](Node& node) { return exports(node) + node.service<Lifetimes>().size(); };
  for (int quiet_passes = 0; quiet_passes < 4 && total(held) > 0;) {
    const std::uint64_t before = total(held);
    for (std::size_t index = 0; index < nodes_.size(); ++index)
      nodes_[index].service<Network>().drop_garbage();
    if (quiet_passes > 0) nodes_[0].service<Network>().reclaimer().ask_for_round();
    do {
      for (std::size_t index = 0; index < nodes_.size(); ++index) {
        Host& host = hosts_[index];
        if (!host.inbox.empty()) host.offset += std::max(host.inbox.rbegin()->first - clock(index), 0ns);
        Turns(nodes_[index]).take();
        nodes_[index].service<Network>().send_reports();
      }
    } while (total(has_mail) > 0);
    quiet_passes = total(held) == before ? quiet_passes + 1 : 0;
  }
}

void Simulator::run(const std::function<void(Node&)>& start) {
  nodes_.guard([&] {
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      // An interrupt does not wake a simulated node, and another run's thread must leave the schedule alone.
      nodes_[index].heap().on_request([this, index, own = std::this_thread::get_id()] {
        if (std::this_thread::get_id() == own) schedule(index, now_);
      });
      Turns(nodes_[index]).begin(index == 0 ? start : nullptr);
      schedule(index, {});
    }
    run_until_stopped();
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      // The clocks run on while the end is being detected.
      const Time busy = clock(index) - hosts_[index].idle;
      Turns(nodes_[index]).add_idle_time(std::max(last_activity_ - busy, 0ns));
    }
    if (nodes_.size() > 1 && !nodes_.has_ended_early()) audit();
  });
  if (nodes_.has_ended_early()) last_activity_ = std::max(last_activity_, now_);
  nodes_.stop(false);
  for (std::size_t index = 0; index < nodes_.size(); ++index) nodes_.conclude(index);
}

}  // namespace kl1
