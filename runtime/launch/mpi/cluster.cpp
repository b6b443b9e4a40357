#include "launch/mpi/cluster.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "core/wire.hpp"
#include "launch/run/stop_signals.hpp"

namespace kl1 {

using namespace std::chrono_literals;

Cluster::Cluster(std::unique_ptr<MpiLink> link, std::size_t nodes_each)
    : link_(std::move(link)), nodes_each_(nodes_each), inboxes_(nodes_each), meetings_(size()) {}

bool Cluster::progress(const Inbox* carrier) {
  const bool has_moved = link_->progress([this, carrier](std::size_t from, std::span<const Word> parcel) {
    take_parcel(from, parcel, carrier);
  });
  if (has_moved) has_had_traffic_.store(true, std::memory_order_relaxed);
  return has_moved;
}

void Cluster::take_parcel(std::size_t from, std::span<const Word> parcel, const Inbox* carrier) {
  wire::Reader reader(parcel);
  switch (static_cast<Subject>(reader.word())) {
    case Subject::Messages: {
      const Word to = reader.word();
      if (to / nodes_each_ != rank() || reader.word() / nodes_each_ != from) break;
      Inbox& inbox = inboxes_[to % nodes_each_];
      wire::append_message(inbox.parcels, parcel.subspan(2));
      inbox.has_mail.store(true, std::memory_order_release);
      if (&inbox != carrier && inbox.node != nullptr) inbox.node->interrupt();
      return;
    }
    case Subject::Halt:
      was_halted_early_ = reader.word() != 0 || was_halted_early_.value_or(false);
      if (halt_) halt_(*was_halted_early_);
      return;
    case Subject::Meeting: meetings_[from].emplace_back(parcel.begin() + 1, parcel.end()); return;
  }
  wire::malformed();
}

void Cluster::carry_messages() {
  constexpr int kMostAtOnce = 1000;
  const std::lock_guard lock(mutex_);
  if (was_halted_early_ && halt_) halt_(*was_halted_early_);
  for (int packets = 0; packets < kMostAtOnce && progress(nullptr);) ++packets;
}

void Cluster::halt(bool is_early) {
  const std::lock_guard lock(mutex_);
  if (was_halted_early_) return;
  const Word parcel[] = {static_cast<Word>(Subject::Halt), is_early ? 1U : 0U};
  for (std::size_t other = 0; other < size(); ++other) {
    if (other != rank()) link_->send(other, parcel);
  }
}

void Cluster::disconnect() {
  const std::lock_guard lock(mutex_);
  halt_ = nullptr;
  for (Inbox& inbox : inboxes_) inbox.node = nullptr;
}

void Cluster::leave() {
  const std::lock_guard lock(mutex_);
  link_->close();
}

void Cluster::send_to_meeting(std::size_t to, std::span<const Word> words) {
  std::vector<Word> parcel{static_cast<Word>(Subject::Meeting)};
  parcel.insert(parcel.end(), words.begin(), words.end());
  link_->send(to, parcel);
}

std::vector<Word> Cluster::await_meeting(std::size_t from) {
  while (meetings_[from].empty()) {
    // If the other process has died, the launcher's signal is the only news that will come.
    StopSignals::pass_on();
    if (!progress(nullptr)) std::this_thread::sleep_for(200us);
  }
  std::vector<Word> words = std::move(meetings_[from].front());
  meetings_[from].pop_front();
  return words;
}

std::vector<Word> Cluster::meet(
    const std::vector<Word>& own,
    const std::function<std::vector<Word>(const std::vector<std::vector<Word>>&)>& decide) {
  const std::lock_guard lock(mutex_);
  if (rank() != 0) {
    send_to_meeting(0, own);
    return await_meeting(0);
  }
  std::vector<std::vector<Word>> all{own};
  for (std::size_t other = 1; other < size(); ++other) all.push_back(await_meeting(other));
  std::vector<Word> reply = decide(all);
  for (std::size_t other = 1; other < size(); ++other) send_to_meeting(other, reply);
  return reply;
}

std::string Cluster::check_agreement(const Program& program, const RunOptions& options) {
  const std::vector<Word> reply =
      meet({program.fingerprint(), options.nodes, options.simulation_seed ? 1U : 0U},
           [](const std::vector<std::vector<Word>>& all) {
             std::string problem;
             for (std::size_t other = all.size(); other-- > 0;) {
               wire::Reader ours(all[0]);
               wire::Reader theirs(all[other]);
               const std::string ranks = "ranks 0 and " + std::to_string(other);
               if (ours.word() != theirs.word()) {
                 problem = ranks + " run different programs, or different builds of one";
               } else if (ours.word() != theirs.word()) {
                 problem = ranks + " were given different numbers of nodes with -p";
               } else if (theirs.word() != 0) {
                 problem = "--simulate runs every node in one process; start it without mpirun";
               }
             }
             std::vector<Word> words;
             wire::append_bytes(words, problem);
             return words;
           });
  return std::string(wire::Reader(reply).bytes());
}

Summary Cluster::combine(const Summary& own) {
  Summary whole;
  const std::vector<Word> reply = meet(own.to_words(), [&whole](const std::vector<std::vector<Word>>& all) {
    for (const std::vector<Word>& words : all) whole.add(Summary::from_words(words));
    return Summary{.early_end = whole.early_end, .postmortem_time = whole.postmortem_time}.to_words();
  });
  return rank() == 0 ? whole : Summary::from_words(reply);
}

}  // namespace kl1
