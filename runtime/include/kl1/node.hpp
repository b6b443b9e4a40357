// A node: one heap, its goals and the thread that runs them. Only interrupt() and stop() may be called
// from another thread.
//
// Goals run as native calls, depth first. Once the node is interrupted, each call instead puts its goal
// off, in order, so the native stack empties; then the node collects, polls its services and goes on.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kl1/error.hpp"
#include "kl1/heap.hpp"
#include "kl1/object.hpp"
#include "kl1/program.hpp"
#include "kl1/run.hpp"
#include "kl1/term.hpp"

namespace kl1 {

enum class NodeId : std::uint32_t {};

inline constexpr std::int64_t kMainPriority = Term::kMaxInteger - 1;

/// A goal record in the heap. Its arguments follow it.
struct Goal {
  const Predicate* predicate;
  Term link;
  Term priority;  ///< An integer, marked like an atom while the goal is suspended.

  static Goal* of(Term term) { return reinterpret_cast<Goal*>(term.cells()); }
  [[nodiscard]] Term term() const { return Term::pointer(this, abi::kGoalTag); }
  [[nodiscard]] std::span<Term> arguments() { return {reinterpret_cast<Term*>(this + 1), predicate->arity}; }
  [[nodiscard]] bool is_suspended() const { return priority.is_atom(); }
};

/// What should end an idle node's sleep, besides interrupt().
struct Alarms {
  struct Descriptor {
    int descriptor;
    short events;  ///< As for poll(2).
  };
  std::vector<Descriptor> descriptors;
  std::optional<std::chrono::steady_clock::time_point> deadline;

  void wake_by(std::chrono::steady_clock::time_point time) {
    if (!deadline || time < *deadline) deadline = time;
  }
};

/// State that a node has one of, and that may bring it work from outside. It is called between goals.
/// The goals that it wakes or spawns run next, in that order.
class Service {
 public:
  Service() = default;
  virtual ~Service() = default;
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  /// Called after each interrupt or sleep and whenever the goals run out, so it must be quick.
  virtual void poll() {}
  /// Whether something outside the program, such as a timer, may yet wake a goal. If so the run goes on.
  [[nodiscard]] virtual bool expects_events() const { return false; }
  /// The node has no goal and is about to sleep.
  virtual void before_sleep(Alarms& /*alarms*/) {}
  /// The run is over, for whatever reason: flush what must not be lost.
  virtual void finish() {}
};

class Node : public abi::Registers {
 public:
  Node(NodeId id, const Program& program, const RunOptions& options);
  ~Node();
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  static Node& of(abi::Registers* registers) { return static_cast<Node&>(*registers); }
  [[nodiscard]] NodeId id() const { return id_; }
  [[nodiscard]] std::size_t node_count() const { return options_.nodes; }
  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const RunOptions& options() const { return options_; }
  Heap& heap() { return heap_; }

  // Variables. The goals that these wake join the woken list.

  /// False if the terms differ.
  [[nodiscard]] bool unify(Term left, Term right);
  /// Binds an unbound variable without asking its generator. If `value` is another unbound variable, the
  /// waiting goals move to it.
  void bind(Term variable, Term value);
  /// An unbound variable that `generator` stands behind.
  Term generated_variable(Generator& generator);
  /// The generator behind an unbound variable, or null.
  static Generator* generator_of(Term variable);
  /// Makes sure that unifying this unbound variable with a generated one asks the generator.
  static void mark_shared(Term variable) {
    if (*variable.cells() == variable) *variable.cells() = Term::from_bits(abi::kNoGoal);
  }

  // Goals.

  /// A record at the current priority, which is yet to be scheduled or suspended.
  Goal& make_goal(const Predicate& predicate, std::span<const Term> arguments);
  Goal& make_goal(const Predicate& predicate, std::initializer_list<Term> arguments) {
    return make_goal(predicate, std::span(arguments.begin(), arguments.size()));
  }
  /// Makes a goal ready: it joins the woken list, or the queue of its priority if that is not the current
  /// one.
  void schedule(Goal& goal);
  /// Runs the goal again once `variable`, which is unbound, has a value.
  void suspend(Goal& goal, Term variable);
  /// The same for whichever of a list of unbound variables gets one first.
  void suspend_on_any(Goal& goal, Term variables);
  /// Runs the woken list, as native calls. An Operation need not: its caller does.
  void run_woken();
  /// Runs a goal as a native call, or puts it off.
  void call(Goal& goal);
  /// Whether goals are being put off. Code that may loop for long asks, and puts its own goal off.
  [[nodiscard]] bool must_yield() const {
    return abi::stack_pointer() < __atomic_load_n(&stack_limit, __ATOMIC_RELAXED);
  }
  /// Runs the goal after those already put off, once the native stack has emptied.
  void put_off(Goal& goal);
  [[nodiscard]] std::int64_t current_priority() const { return Term::from_bits(priority).as_integer(); }

  // Reports.

  /// A goal as the user would write it.
  std::string describe_goal(const Predicate& predicate, std::span<const Term> arguments);
  /// Ends the run with an error that names the goal and its place.
  [[noreturn]] void fail(const Predicate& predicate, std::span<const Term> arguments, std::string_view why);
  /// The goals that are suspended and may not idle, oldest first.
  std::vector<Goal*> stuck_goals();

  // The outside world.

  /// Gives the node its S.
  template <class S>
  S& install(std::unique_ptr<S> service) {
    return static_cast<S&>(add_service(&kServiceKey<S>, std::move(service)));
  }
  /// This node's S. One that can be made from the node alone is installed on first use.
  template <class S>
  S& service() {
    Service* found = find_service(&kServiceKey<S>);
    if constexpr (std::is_constructible_v<S, Node&>) {
      if (found == nullptr) return install(std::make_unique<S>(*this));
    }
    return static_cast<S&>(*found);
  }
  /// Whether any service does.
  [[nodiscard]] bool expects_events() const;
  /// Makes the node poll its services soon, whether it is busy or asleep. Safe in a signal handler.
  void interrupt();
  /// Makes run() return soon.
  void stop();
  /// Calls `start` and runs goals until stop(), or, if it is the only node, until nothing is left to do.
  /// Throws Outcome on an error or `unix:exit`.
  void run(const std::function<void(Node&)>& start);
  /// Finishes the services and destroys the node's C++ objects.
  void finish();

 private:
  friend class Wakeups;

  template <class S>
  static constexpr char kServiceKey = 0;

  Service* find_service(const void* key) const;
  Service& add_service(const void* key, std::unique_ptr<Service> service);

  bool unify_values(Term left, Term right);
  bool unify_variable(Term variable, Term other);
  bool unify_watched(Term variable, Term other);
  void wake(Term hooks);
  void invoke(Goal& goal);
  void move_hooks(Term hooks, Term variable);
  void hook(Goal& record, Term variable);
  void mark_suspended(Goal& goal);
  void trim_suspended();
  void extend_suspended();
  void append_woken(Goal& goal);
  void append_put_off(Goal& goal);
  void enqueue(Goal& goal);
  void find_queue(std::int64_t level);
  void begin_yielding();
  void resume_after_yield();
  void settle();
  bool select_priority();
  void run_ready();
  void collect();
  void sleep();

  Goal* last_woken_ = nullptr;
  Goal* first_put_off_ = nullptr;
  Goal* last_put_off_ = nullptr;
  Term ready_ = Term::from_bits(abi::kNoGoal);  ///< The stack of goals at the current priority.
  /// The goals that have suspended lately, up to `next_suspended_`. Most will have been woken again.
  std::vector<Term> young_suspended_;
  Term* next_suspended_ = nullptr;
  Term* suspended_limit_ = nullptr;
  std::vector<Term> old_suspended_;
  Heap heap_;
  std::map<std::int64_t, Term> other_ready_;  ///< The stacks of the other priorities; none is empty.
  std::pair<const std::int64_t, Term>* last_queue_ = nullptr;

  NodeId id_;
  const Program& program_;
  const RunOptions& options_;
  Word stack_floor_ = 0;
  std::vector<std::pair<const void*, std::unique_ptr<Service>>> services_;

  alignas(64) std::atomic<bool> interrupted_ = false;
  std::atomic<bool> asleep_ = false;
  std::atomic<bool> stopped_ = false;
  int doorbell_ = -1;
};

}  // namespace kl1
