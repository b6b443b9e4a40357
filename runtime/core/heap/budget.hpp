// The memory budget that all the heaps of a process share, whichever runs they belong to. Sizes are in words.
//
// The budget is for live data. It is a third of the room under the nearest limit, since copying needs room
// for the data twice over, beside the garbage. A heap that has a limit of its own is not counted against it.
//
// A heap knows its live data only after a full collection, and an idle one may hold much that has died since.
// So when the heaps hold too much, one opens a *review*, in which it asks the others to collect. Nobody waits
// for them. The budget is overdrawn when those that have answered hold more than it allows.
//
// Tables and other things lie outside the heaps, so the process's whole size is watched too.
#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <string>

namespace kl1 {

/// One heap's membership. Only that heap's thread uses it.
class BudgetShare {
 public:
  /// `heaps` is how many its run has here. Other threads call `ask` to have it make a full collection soon.
  BudgetShare(std::size_t heaps, bool has_own_limit, std::function<void()> ask);
  ~BudgetShare();
  BudgetShare(const BudgetShare&) = delete;
  BudgetShare& operator=(const BudgetShare&) = delete;

  [[nodiscard]] std::size_t whole_budget() const;
  /// The budget divided equally.
  [[nodiscard]] std::size_t fair_part() const;
  /// What all the heaps hold, garbage included, as of their last collections.
  [[nodiscard]] std::size_t held_by_all() const;

  /// The heap is about to hold `held`, of which `fresh` has yet to be copied. False if there is no room.
  [[nodiscard]] bool admits(std::size_t held, std::size_t fresh);
  /// Before each collection: whether it must be a full one.
  [[nodiscard]] bool needs_full_collection(std::size_t old);
  /// Held during a collection. When memory is tight, heaps take turns, so that only one holds two copies.
  [[nodiscard]] std::unique_lock<std::mutex> turn_to_copy();
  /// How many empty pages the heap may keep in each old space, to spare the kernel clearing fresh ones.
  [[nodiscard]] std::size_t idle_allowance(std::size_t live) const;
  void note_held(std::size_t held);
  /// After a full collection. This settles the next two.
  void note_live(std::size_t live);

  /// Whether the heaps have more live data than the budget, and this one more than its fair part.
  [[nodiscard]] bool is_overdrawn() const { return is_overdrawn_; }
  /// Whether the process is too near a limit to go on.
  [[nodiscard]] bool is_out_of_room() const { return is_out_of_room_; }
  /// The error for passing the budget.
  [[nodiscard]] std::string refusal() const;

 private:
  struct Budget;

  static Budget& budget();
  /// These need the budget's lock.
  [[nodiscard]] std::size_t equal_part() const;
  void hold(std::size_t held);
  void open_review();
  void judge(bool lacks_room, bool was_under_review);

  std::size_t heaps_;
  bool has_own_limit_;
  std::function<void()> ask_;
  std::size_t held_ = 0;
  std::size_t live_ = 0;
  bool owes_answer_ = false;
  bool is_overdrawn_ = false;
  bool is_out_of_room_ = false;
};

}  // namespace kl1
