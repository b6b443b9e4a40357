// The module `timer`. Times and intervals are terms time(Days, Seconds, Microseconds).
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <map>
#include <optional>

#include "core/scheduler/wakeups.hpp"
#include "kl1/inspect.hpp"
#include "library/io/events.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"

namespace kl1::io {
namespace {

using namespace std::chrono_literals;
using Time = std::chrono::microseconds;
using Clock = Events::Clock;

/// Over 100,000 years, and small enough that a sum of two cannot overflow.
constexpr std::chrono::days kLongest(40'000'000);

struct TimerNames {
  Functor time{"time", 3};
  Term earlier = Term::atom("<");
  Term same = Term::atom("=");
  Term later = Term::atom(">");
};

[[gnu::always_inline]] inline const TimerNames& timer_names() {
  static const TimerNames names;
  return names;
}

/// Nothing unless the term is a whole time, with counts so small that it cannot be too long.
[[gnu::always_inline]] inline std::optional<Time> usual_time(Term term) {
  constexpr Word kMostDays = Term::integer(1 << 24).bits();
  constexpr Word kMostOthers = Term::integer(std::int64_t{1} << 36).bits();
  if (!term.is(timer_names().time)) return std::nullopt;
  const Term days = term.argument(0).deref();
  const Term seconds = term.argument(1).deref();
  const Term microseconds = term.argument(2).deref();
  const Term others = Term::from_bits(seconds.bits() | microseconds.bits());
  if (!days.is_integer() || !others.is_integer() || days.bits() >= kMostDays || others.bits() >= kMostOthers)
    return std::nullopt;
  return days.as_integer() * 24h + seconds.as_integer() * 1s + microseconds.as_integer() * 1us;
}

Time time_of(Call& call, std::size_t index) {
  const Term term = call[index];
  if (const std::optional<Time> time = usual_time(term)) return *time;
  const auto refuse = [&](const char* why) { return Fault(describe(call.heap(), term) + why); };
  if (!term.is(timer_names().time)) throw refuse(" is not time(Days, Seconds, Microseconds)");
  Time total{};
  std::size_t position = 0;
  for (const Time unit : {Time(24h), Time(1s), 1us}) {
    const Term count = term.argument(position++).deref();
    if (!count.is_integer() || count.as_integer() < 0)
      throw refuse(" must hold integers that are not negative");
    if (count.as_integer() > (kLongest - total) / unit) throw refuse(" is too long a time");
    total += count.as_integer() * unit;
  }
  return total;
}

[[gnu::always_inline]] inline Term term_of(Heap& heap, Time time) {
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(time);
  return make_compound(heap, timer_names().time, Term::integer(seconds / 24h),
                       Term::integer(seconds % 24h / 1s), Term::integer((time - seconds) / 1us));
}

Term order_of(Time first, Time second) {
  if (first == second) return timer_names().same;
  return first < second ? timer_names().earlier : timer_names().later;
}

Time time_of_day(const Node& node) {
  if (node.options().simulation_seed) return std::chrono::duration_cast<Time>(node.now().time_since_epoch());
  return std::chrono::duration_cast<Time>(std::chrono::system_clock::now().time_since_epoch());
}

/// The clock counts nanoseconds, so it cannot reach the longest times. No run will either.
Time within_reach(Time interval) { return std::clamp<Time>(interval, 0us, std::chrono::years(100)); }

/// A timer keeps the run going only while a goal waits for it, so an unused time limit delays nothing.
class Timers : public Service {
 public:
  explicit Timers(Node& node) : node_(node), events_(node.service<Events>()), terms_(node.heap()) {}

  /// Whether a timer that is due already may be answered at once. It must not overtake an earlier one, and in
  /// a simulation a program that polls with it must let the virtual clock move.
  [[nodiscard]] bool may_answer_at_once() const {
    return !node_.options().simulation_seed && !events_.has_overdue();
  }

  void bind_after(Time interval, Term variable) {
    events_.when_due(node_.now() + within_reach(interval), [this, timer = add(variable)] { end(timer); });
  }

  /// Gives the timer, for end().
  std::int64_t tick_every(Time interval, Term list) {
    // Any faster, and the node would do nothing but tick.
    constexpr Time kShortest = 100us;
    const std::int64_t timer = add(list);
    tick_after(timer, node_.now(), std::max(within_reach(interval), kShortest));
    return timer;
  }

  /// Binds the timer's variable, or the rest of its list, to [].
  void end(std::int64_t timer) {
    auto entry = targets_.extract(timer);
    give(terms_.take(entry.mapped()), Term::nil());
  }

  [[nodiscard]] bool expects_events() const override {
    return std::any_of(targets_.rbegin(), targets_.rend(),
                       [this](const auto& entry) { return is_awaited(terms_.get(entry.second)); });
  }

 private:
  std::int64_t add(Term target) {
    targets_.emplace(++last_timer_, terms_.hold(target));
    return last_timer_;
  }

  void tick_after(std::int64_t timer, Clock::time_point last, Time interval) {
    events_.when_due(last + interval, [this, timer, last, interval] {
      const auto entry = targets_.find(timer);
      if (entry == targets_.end()) return;
      const Term rest = node_.heap().variable();
      give(terms_.get(entry->second), node_.heap().cons(Term::nil(), rest));
      terms_.replace(entry->second, rest);
      tick_after(timer, last + interval, interval);
    });
  }

  void give(Term target, Term value) {
    if (node_.unify(target, value)) return;
    throw Fault("a timer's result " + describe(node_.heap(), value) + " does not match " +
                describe(node_.heap(), target));
  }

  Node& node_;
  Events& events_;
  TermStore terms_;
  std::map<std::int64_t, Held> targets_;
  std::int64_t last_timer_ = 0;
};

Timers& timers_of(Call& call) { return call.node().service<Timers>(); }

Progress add(Call& call) {
  const Time first = time_of(call, 0);
  return call.answer(2, term_of(call.heap(), first + time_of(call, 1)));
}

Progress subtract(Call& call) {
  const Time first = time_of(call, 0);
  const Time difference = first - time_of(call, 1);
  if (difference < 0us) throw Fault("the difference would be negative");
  return call.answer(2, term_of(call.heap(), difference));
}

Progress compare_times(Call& call) {
  const Time first = time_of(call, 0);
  return call.answer(2, order_of(first, time_of(call, 1)));
}

Progress instantiate(Call& call, Time interval) {
  Timers& timers = timers_of(call);
  if (interval <= 0us && call[1].is_variable() && timers.may_answer_at_once())
    return call.answer(1, Term::nil());
  timers.bind_after(interval, call[1]);
  return Progress::done();
}

Progress instantiate_at(Call& call) { return instantiate(call, time_of(call, 0) - time_of_day(call.node())); }

Progress instantiate_after(Call& call) { return instantiate(call, time_of(call, 0)); }

// These give the result for two usual times, or 0 if the operation has to report an error.
Term try_add(Heap& heap, Time first, Time second) { return term_of(heap, first + second); }
Term try_subtract(Heap& heap, Time first, Time second) {
  return first < second ? Term() : term_of(heap, first - second);
}
Term try_compare(Heap& /*heap*/, Time first, Time second) { return order_of(first, second); }

/// The entry of an operation on two times, which spares usual ones the search for variables.
template <Term (*kTry)(Heap&, Time, Time)>
void enter_with_times(abi::Registers* registers, Word first_bits, Word second_bits, Word result_bits,
                      Word /*unused*/, Word /*unused*/) {
  constexpr std::size_t kTimeWords = 4;
  Node& node = Node::of(registers);
  const std::optional<Time> first = usual_time(Term::from_bits(first_bits).deref());
  const std::optional<Time> second = usual_time(Term::from_bits(second_bits).deref());
  const Term result = Term::from_bits(result_bits).deref();
  if (first && second && result.is_variable() && !is_generated(result) && !node.must_yield() &&
      node.heap().has_room(kTimeWords)) {
    if (const Term value = kTry(node.heap(), *first, *second); value != Term()) {
      ++node.reductions;
      if (!is_plain(result) || node.woken != abi::kNoGoal)
        return Wakeups::unify_and_run(node, result, value, reinterpret_cast<Word>(node.callee));
      *result.cells() = value;
      return;
    }
  }
  Operation::enter(registers, first_bits, second_bits, result_bits, 0, 0);
}

Progress stop_ticking(Call& call) {
  timers_of(call).end(call.integer(1));
  return Progress::done();
}

Progress instantiate_every(Call& call) {
  static constexpr Operation kStop{"stop_ticking", "+i", stop_ticking};
  static const Predicate stop = [] {
    Predicate predicate = Predicate::built_in("timer", kStop);
    predicate.ignores_priority = true;
    predicate.may_idle = true;
    return predicate;
  }();
  const std::int64_t timer = timers_of(call).tick_every(time_of(call, 0), call[2]);
  call.node().schedule(call.node().make_goal(stop, {call[1], Term::integer(timer)}));
  return Progress::done();
}

}  // namespace

void add_timer_predicates(Library& library) {
  library.add("timer",
              {
                  {"get_time_of_day", "?",
                   [](Call& call) { return call.answer(0, term_of(call.heap(), time_of_day(call.node()))); }},
                  {"add", "gg?", add, nullptr, enter_with_times<try_add>},
                  {"sub", "gg?", subtract, nullptr, enter_with_times<try_subtract>},
                  {"compare", "gg?", compare_times, nullptr, enter_with_times<try_compare>},
                  {"instantiate_at", "g?", instantiate_at},
                  {"instantiate_after", "g?", instantiate_after},
                  {"instantiate_every", "g??", instantiate_every},
              });
}

}  // namespace kl1::io
