#include "launch/mpi/cluster.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <thread>
#include <utility>

#include "core/wire.hpp"
#include "launch/mpi/launcher.hpp"
#include "launch/run/stop_signals.hpp"

namespace kl1 {
namespace {

/// Throws Fault with the reason.
std::unique_ptr<MpiLink> open_link(const Launcher& launcher) {
  if (!launcher.obstacle.empty()) throw Fault(launcher.obstacle);
  std::unique_ptr<MpiLink> link = MpiLink::open();
  // When Open MPI cannot talk to the launcher, it makes each process a world of its own.
  if (link->size() > 1 && link->size() == launcher.size.value_or(link->size())) return link;
  const std::size_t size = link->size();
  link->close();
  throw Fault("the Open MPI that was loaded sees a world of " + std::to_string(size) +
              "; put one that suits the launcher on LD_LIBRARY_PATH");
}

/// `srun` stops sending the input to all its tasks once a megabyte is waiting for one of them, even one that
/// has closed it. So a thread reads this rank's copy, and the program sees an empty one, as under `mpirun`.
void discard_copied_input() {
  struct stat input{};
  if (fstat(STDIN_FILENO, &input) != 0 || !S_ISFIFO(input.st_mode)) return;
  io::Descriptor copy(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0));
  const io::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (!copy || !nothing || dup2(nothing.number(), STDIN_FILENO) < 0) return;
  std::thread([copy = std::move(copy)] {
    std::array<char, 16384> bytes{};
    for (ssize_t count = 1; count > 0 || (count < 0 && errno == EINTR);)
      count = read(copy.number(), bytes.data(), bytes.size());
  }).detach();
}

}  // namespace

using namespace std::chrono_literals;

std::unique_ptr<Cluster> Cluster::join(std::size_t nodes_each) {
  const Launcher* const launcher = Launcher::of_this_process();
  if (launcher == nullptr) return nullptr;
  try {
    auto cluster = std::make_unique<Cluster>(open_link(*launcher), nodes_each);
    Launcher::hide_from_children();
    if (launcher->copies_input && cluster->rank() != 0) discard_copied_input();
    return cluster;
  } catch (const Fault& fault) {
    throw Outcome{kExitBadInput, launcher->refusal(fault.what())};
  }
}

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

void Cluster::await_progress() {
  // If another process has died, the launcher's signal is the only news that will come.
  StopSignals::pass_on();
  if (!progress(nullptr)) std::this_thread::sleep_for(200us);
}

void Cluster::send_to_meeting(std::size_t to, std::span<const Word> words) {
  std::vector<Word> parcel{static_cast<Word>(Subject::Meeting)};
  parcel.insert(parcel.end(), words.begin(), words.end());
  link_->send(to, parcel);
}

std::vector<Word> Cluster::await_meeting(std::size_t from) {
  while (meetings_[from].empty()) await_progress();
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

std::string Cluster::check_agreement(std::span<const SharedSetting> settings) {
  const std::vector<Word> reply =
      meet(settings_to_words(settings), [settings](const std::vector<std::vector<Word>>& all) {
        std::vector<Word> words;
        wire::append_bytes(words, first_disagreement(settings, all));
        return words;
      });
  return std::string(wire::Reader(reply).bytes());
}

std::vector<Word> Cluster::broadcast(std::vector<Word> words) {
  const std::lock_guard lock(mutex_);
  if (rank() != 0) return await_meeting(0);
  for (std::size_t other = 1; other < size(); ++other) {
    send_to_meeting(other, words);
    // The link copies what it sends, so one rank at a time keeps the memory to one copy.
    while (link_->is_sending()) await_progress();
  }
  return words;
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
