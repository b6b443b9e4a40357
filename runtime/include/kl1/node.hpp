// A node: one heap, its goals and the thread that runs them. Only interrupt() and stop() may be called
// from another thread.
//
// A node works in turns: it collects, polls its services, and runs goals as native calls, depth first. Once
// the turn is up, each call instead puts its goal off, in order, so the native stack empties.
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
#include "kl1/node_compatibility.hpp"
#include "kl1/object.hpp"
#include "kl1/priority_queues.hpp"
#include "kl1/program.hpp"
#include "kl1/run.hpp"
#include "kl1/term.hpp"

namespace kl1 {

class Commons;
class Recorder;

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

  /// Called in every turn, so it must be quick.
  virtual void poll() {}
  /// Whether something outside the program, such as a timer, may yet wake a goal. If so the run goes on.
  [[nodiscard]] virtual bool expects_events() const { return false; }
  /// A turn has found no goal to run.
  virtual void on_idle() {}
  /// Whether poll() has something to do. An idle node asks this over and over for a moment.
  virtual bool has_news() { return false; }
  /// The node has had no goal for that moment, and is about to sleep.
  virtual void before_sleep(Alarms& /*alarms*/) {}
  /// Shows a collection the terms that the service keeps outside any TermStore.
  virtual void trace(Tracer& /*tracer*/) {}
  /// The run is over, for whatever reason: flush what must not be lost.
  virtual void finish() {}
};

class Node : public abi::Registers, public detail::NodeCompatibility {
 public:
  using Time = std::chrono::steady_clock::time_point;
  static constexpr abi::Count kNoLimit = abi::Count{1} << 62;

  /// One of `options.nodes` in each of `processes`. It shares `commons` with the others in its own.
  Node(NodeId id, const Program& program, const RunOptions& options, std::size_t processes = 1,
       std::shared_ptr<Commons> commons = {});
  ~Node();
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  static Node& of(abi::Registers* registers) { return static_cast<Node&>(*registers); }
  [[nodiscard]] NodeId id() const { return id_; }
  [[nodiscard]] std::size_t node_count() const { return node_count_; }
  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const RunOptions& options() const { return options_; }
  Heap& heap() { return heap_; }
  Commons& commons() { return *commons_; }
  /// In a simulation, the virtual time.
  [[nodiscard]] Time now() const { return clock_ ? clock_() : std::chrono::steady_clock::now(); }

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
  /// Whether binding an unbound variable would wake a goal.
  static bool is_awaited(Term variable);
  /// Makes sure that unifying this unbound variable with a generated one asks the generator.
  static void mark_shared(Term variable) {
    if (*variable.cells() == variable) *variable.cells() = Term::from_bits(abi::kNoGoal);
  }

  // Goals.

  /// A record at the current priority, which is yet to be scheduled or suspended.
  Goal& make_goal(const Predicate& predicate, std::span<const Term> arguments) {
    Term* const words = heap_.allocate(abi::kGoalHeaderWords + arguments.size());
    for (std::size_t index = 0; index < arguments.size(); ++index)
      words[abi::kGoalHeaderWords + index] = arguments[index];
    return *new (words) Goal{&predicate, Term::from_bits(abi::kNoGoal), Term::from_bits(priority)};
  }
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
    return is_out_of_stack() || reductions >= abi::reduction_limit(this);
  }
  /// Runs the goal after those already put off, once the native stack has emptied.
  void put_off(Goal& goal);
  [[nodiscard]] std::int64_t current_priority() const { return Term::from_bits(priority).as_integer(); }

  // Reports.

  /// A goal as the user would write it.
  std::string describe_goal(const Predicate& predicate, std::span<const Term> arguments);
  /// Ends the run with an error that names the goal and its place.
  [[noreturn]] void fail(const Predicate& predicate, std::span<const Term> arguments, std::string_view why);
  /// The same for a goal that no clause accepts.
  [[noreturn]] void reject(Goal& goal, bool has_divided_by_zero);
  /// The same for an error that is about no goal. `notes` are whole lines.
  [[noreturn]] void fail(const SourcePlace& place, std::string message, std::string_view context = {},
                         const std::string& notes = {}) const;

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
  /// Makes the turn end after at most so many more reductions.
  void end_turn_within(abi::Count count) { lower_reduction_limit(reductions + count); }
  /// Says that this turn did something that is likely to be followed by more, though no goal ran.
  void note_activity() { is_active_ = true; }
  /// Ends the node's part in the run soon.
  void stop();
  [[nodiscard]] bool is_stopped() const { return stopped_; }

 private:
  // The runtime drives, rearranges and inspects a node through these, in core/scheduler.
  friend class Turns;
  friend class ReadyGoals;
  friend class MovableSearch;
  friend class Inspector;
  friend class Wakeups;

  template <class S>
  static constexpr char kServiceKey = 0;

  Service* find_service(const void* key) const;
  Service& add_service(const void* key, std::unique_ptr<Service> service);

  bool unify_values(Term left, Term right);
  bool unify_structures(Term left, Term right, int& steps);
  bool unify_by_walking(Term left, Term right);
  bool unify_variable(Term variable, Term other);
  bool unify_watched(Term variable, Term other);
  void wake(Term hooks);
  void invoke(Goal& goal);
  void move_hooks(Term hooks, Term variable);
  void hook(Goal& record, Term variable);
  void mark_suspended(Goal& goal);
  void trim_suspended();
  void log_suspended(Goal& goal);
  void append_woken(Goal& goal);
  void append_put_off(Goal& goal);
  void enqueue(Goal& goal);
  void begin_yielding() { kl1::begin_yielding(*this); }
  [[nodiscard]] bool is_out_of_stack() const { return abi::stack_pointer() < stack_limit; }
  void lower_reduction_limit(abi::Count limit);
  void set_limits(abi::Count most_reductions);
  void settle();
  bool select_priority();
  void run_ready();
  void collect_garbage();

  Goal* last_woken_ = nullptr;
  std::uint64_t suspensions_ = 0;
  Goal* first_put_off_ = nullptr;
  Goal* last_put_off_ = nullptr;
  Term ready_ = Term::from_bits(abi::kNoGoal);  ///< The stack of goals at the current priority.
  /// The goals that have suspended lately, up to `next_suspended_`. Most will have been woken again.
  std::vector<Term> young_suspended_;
  Term* next_suspended_ = nullptr;
  Term* suspended_limit_ = nullptr;
  std::vector<Term> old_suspended_;
  Heap heap_;
  detail::PriorityQueues other_ready_;
  std::map<std::int64_t, Term> held_;  ///< Stacks like those, which may not run.

  NodeId id_;
  std::size_t node_count_;
  const Program& program_;
  const RunOptions& options_;
  std::shared_ptr<Commons> commons_;
  Word stack_top_ = 0;  ///< Where a turn starts.
  Word stack_floor_ = 0;
  std::vector<std::pair<const void*, std::unique_ptr<Service>>> services_;
  std::function<Time()> clock_;
  std::function<void()> on_quiet_;
  std::unique_ptr<Recorder> recorder_;
  std::chrono::nanoseconds idle_time_{};
  bool is_active_ = false;
  bool has_deferred_work_ = false;
  bool is_deferred_work_demanded_ = false;
  /// An attentive node keeps its turns short and leaves `interrupted_` set, so senders need not disturb it.
  bool is_attentive_ = false;

  alignas(64) std::atomic<bool> interrupted_ = false;
  std::atomic<abi::Count> grace_end_ = 0;  ///< An interrupt lets the turn go on to here.
  std::atomic<bool> asleep_ = false;
  std::atomic<bool> stopped_ = false;
  int doorbell_ = -1;
};

}  // namespace kl1
