// The module `timer`. Times and intervals are terms time(Days, Seconds, Microseconds).
#include <algorithm>
#include <chrono>
#include <cstdint>

#include "kl1/inspect.hpp"
#include "library/io/quick_entry.hpp"
#include "library/io/requests.hpp"
#include "library/io/results.hpp"
#include "library/io/running_timers.hpp"

namespace kl1::io {
namespace {

using namespace std::chrono_literals;
using Time = std::chrono::microseconds;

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

/// A time in its normal form, on which arithmetic needs no division.
struct NormalTime {
  static constexpr std::int64_t kSeconds = 24h / 1s;
  static constexpr std::int64_t kMicroseconds = 1s / 1us;

  std::int64_t days = 0;
  std::int64_t seconds = 0;
  std::int64_t microseconds = 0;

  /// False unless the term is a time that is all bound, normal and not too long.
  [[gnu::always_inline]] bool read(Term term, Functor functor) {
    return term.is(functor) && read_count(term.argument(0), kLongest.count(), days) &&
           read_count(term.argument(1), kSeconds, seconds) &&
           read_count(term.argument(2), kMicroseconds, microseconds);
  }

  [[gnu::always_inline]] static bool read_count(Term term, std::int64_t bound, std::int64_t& count) {
    if (!term.is_integer()) [[unlikely]] {
      term = term.deref();
      if (!term.is_integer()) return false;
    }
    count = term.as_integer();
    return term.bits() < Term::integer(bound).bits();
  }

  auto operator<=>(const NormalTime&) const = default;
};

Time time_of(Call& call, std::size_t index) {
  const Term term = call[index];
  if (NormalTime time; time.read(term, timer_names().time))
    return time.days * 24h + time.seconds * 1s + time.microseconds * 1us;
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

template <class T>
[[gnu::always_inline]] inline Term order_of(const TimerNames& names, const T& first, const T& second) {
  if (first == second) return names.same;
  return first < second ? names.earlier : names.later;
}

Time time_of_day(const Node& node) {
  if (node.options().simulation_seed) return std::chrono::duration_cast<Time>(node.now().time_since_epoch());
  return std::chrono::duration_cast<Time>(std::chrono::system_clock::now().time_since_epoch());
}

/// The clock counts nanoseconds, so it cannot reach the longest times. No run will either.
Time within_reach(Time interval) { return std::clamp<Time>(interval, 0us, std::chrono::years(100)); }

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
  return call.answer(2, order_of(timer_names(), first, time_of(call, 1)));
}

Progress instantiate(Call& call, Time interval) {
  timers_of(call).bind_after(within_reach(interval), call[1]);
  return Progress::done();
}

Progress instantiate_at(Call& call) { return instantiate(call, time_of(call, 0) - time_of_day(call.node())); }

Progress instantiate_after(Call& call) { return instantiate(call, time_of(call, 0)); }

Progress instantiate_every(Call& call) {
  // Any faster, and the node would do nothing but tick.
  constexpr Time kShortest = 100us;
  timers_of(call).tick_every(std::max(within_reach(time_of(call, 0)), kShortest), call[1], call[2]);
  return Progress::done();
}

enum class TimeOperation : std::uint8_t { Add, Subtract, Compare };

/// The result, or 0 if it would be negative.
template <TimeOperation kOperation>
[[gnu::always_inline]] inline Term apply_to_normal(Heap& heap, const TimerNames& names,
                                                   const NormalTime& first, const NormalTime& second) {
  if (kOperation == TimeOperation::Compare) return order_of(names, first, second);
  constexpr std::int64_t kSign = kOperation == TimeOperation::Add ? 1 : -1;
  NormalTime time{first.days + kSign * second.days, first.seconds + kSign * second.seconds,
                  first.microseconds + kSign * second.microseconds};
  const auto carry = [](std::int64_t& count, std::int64_t bound, std::int64_t& next) {
    if (kSign > 0 ? count < bound : count >= 0) return;
    count -= kSign * bound;
    next += kSign;
  };
  carry(time.microseconds, NormalTime::kMicroseconds, time.seconds);
  carry(time.seconds, NormalTime::kSeconds, time.days);
  if (time.days < 0) return {};
  return make_compound(heap, names.time, Term::integer(time.days), Term::integer(time.seconds),
                       Term::integer(time.microseconds));
}

/// Spares normal times the search for variables, and the divisions. The operation's context is the names.
template <TimeOperation kOperation>
[[gnu::flatten]] void enter_with_times(abi::Registers* registers, Word first_bits, Word second_bits,
                                       Word result_bits, Word /*unused*/, Word /*unused*/) {
  constexpr std::size_t kTimeWords = 4;
  Node& node = Node::of(registers);
  const auto& names = *static_cast<const TimerNames*>(node.callee->operation->context);
  const Term result = Term::from_bits(result_bits).deref();
  NormalTime first;
  NormalTime second;
  if (first.read(Term::from_bits(first_bits).deref(), names.time) &&
      second.read(Term::from_bits(second_bits).deref(), names.time) &&
      may_answer_quickly(node, result, kTimeWords)) {
    const Term value = apply_to_normal<kOperation>(node.heap(), names, first, second);
    if (value != Term()) return answer_quickly(node, result, value);
  }
  Operation::enter(registers, first_bits, second_bits, result_bits, 0, 0);
}

}  // namespace

void add_timer_predicates(Library& library) {
  static TimerNames names;
  Timers::add_protocol(library);
  library.add("timer",
              {
                  {"get_time_of_day", "?",
                   [](Call& call) { return call.answer(0, term_of(call.heap(), time_of_day(call.node()))); }},
                  {"add", "gg?", add, &names, enter_with_times<TimeOperation::Add>},
                  {"sub", "gg?", subtract, &names, enter_with_times<TimeOperation::Subtract>},
                  {"compare", "gg?", compare_times, &names, enter_with_times<TimeOperation::Compare>},
                  {"instantiate_at", "g?", instantiate_at},
                  {"instantiate_after", "g?", instantiate_after},
                  {"instantiate_every", "g??", instantiate_every},
              });
}

}  // namespace kl1::io
