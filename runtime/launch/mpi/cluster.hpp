// The processes of a run under a launcher: how they agree to start, carry their nodes' messages, and end.
//
// MPI cannot wake a thread, so there is no thread of its own: a node looks for parcels in every turn, for
// itself and for the others of its process, and the process's first node never sleeps for long.
#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "launch/mpi/agreement.hpp"
#include "launch/mpi/mpi_link.hpp"
#include "launch/run/summary.hpp"
#include "network/transport.hpp"

namespace kl1 {

class Cluster {
 public:
  /// Called, on any thread, when another process says that the run is over.
  using Halt = std::function<void(bool is_early)>;

  /// Null if this process runs alone. Throws Outcome if it is one of several that cannot be connected.
  static std::unique_ptr<Cluster> join(std::size_t nodes_each);
  Cluster(std::unique_ptr<MpiLink> link, std::size_t nodes_each);

  [[nodiscard]] std::size_t rank() const { return link_->rank(); }
  [[nodiscard]] std::size_t size() const { return link_->size(); }

  /// Every process calls this first. Gives what is wrong, or nothing if all have the same settings.
  std::string check_agreement(std::span<const SharedSetting> settings);
  /// Every process calls this at the same point, and gets rank 0's words.
  std::vector<Word> broadcast(std::vector<Word> words);
  /// The node's transport to all the others, given that to those of this process.
  std::unique_ptr<Transport> connect(Node& node, std::unique_ptr<Transport> local, Halt halt);
  /// Any thread may call these two.
  void carry_messages();
  /// Tells the other processes that the run is over, unless one has said so.
  void halt(bool is_early);
  /// The nodes are about to go.
  void disconnect();
  /// Every process calls this last. Rank 0 gets the whole run's summary; the others get it without the nodes.
  Summary combine(const Summary& own);
  /// Waits for the others to leave too.
  void leave();

 private:
  class End;
  using Clock = std::chrono::steady_clock;

  /// A parcel starts with one of these. Messages go on with the receiving node and the sending one.
  enum class Subject : Word { Messages, Halt, Meeting };

  struct Inbox {
    Node* node = nullptr;
    std::vector<Word> parcels;  ///< Each after its length, and from its sender on.
    std::atomic<bool> has_mail = false;
  };

  /// These need the lock. `carrier` is the inbox that need not be told.
  bool progress(const Inbox* carrier);
  void take_parcel(std::size_t from, std::span<const Word> parcel, const Inbox* carrier);

  void await_progress();
  void send_to_meeting(std::size_t to, std::span<const Word> words);
  std::vector<Word> await_meeting(std::size_t from);
  /// Rank 0 makes a reply of what all the processes say, and all get it.
  std::vector<Word> meet(
      const std::vector<Word>& own,
      const std::function<std::vector<Word>(const std::vector<std::vector<Word>>&)>& decide);

  std::mutex mutex_;
  std::unique_ptr<MpiLink> link_;
  std::size_t nodes_each_;
  std::deque<Inbox> inboxes_;
  Halt halt_;
  std::optional<bool> was_halted_early_;
  std::vector<std::deque<std::vector<Word>>> meetings_;  ///< By sender.
  std::atomic<bool> has_had_traffic_ = false;            ///< Since the first node last went to sleep.
};

}  // namespace kl1
