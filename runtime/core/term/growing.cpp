// A follower's arguments are a *watch*, which all the followers of one question share, and a list of the
// pairs that it has yet to look at. An order or a hash has one follower, since it reads from left to right. A
// match fails at any difference, so it has one for each pair that is not bound far enough.
#include "core/term/growing.hpp"

#include <limits>
#include <optional>
#include <ranges>

#include "core/scheduler/hooks.hpp"
#include "core/term/order.hpp"
#include "core/term/walk.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

/// A watch is a tuple of these. The last two are counts, which change in place.
enum WatchField : std::uint8_t { kSignal, kQuestion, kLeftTerm, kRightTerm, kStepsLeft, kFollowers };

Term& field_of(Term watch, WatchField field) { return watch.cells()[1 + field]; }
Term count_term(std::size_t count) { return Term::integer(static_cast<std::int64_t>(count)); }
Term question_term(Question question) { return Term::integer(static_cast<std::int64_t>(question)); }

const Predicate& pair_follower();

/// Goes through terms as the question does, as far as they are bound.
class Advance {
 public:
  Advance(Heap& heap, Question question, std::size_t most_steps)
      : heap_(heap), question_(question), most_steps_(most_steps), walk_(heap) {}

  [[nodiscard]] std::size_t steps() const { return steps_; }
  [[nodiscard]] bool is_stopped() const { return !unbound_.empty(); }

  /// False if the terms differ or the steps have run out.
  bool look_at(Term left, Term right) {
    left = left.deref();
    right = right.deref();
    do {
      if (left.is_variable() || right.is_variable()) {
        unbound_.emplace_back(left, right);
        if (question_ != Question::Match) return true;
      } else if (++steps_ > most_steps_ || !enter(left, right)) {
        return false;
      }
    } while (walk_.next(left, right));
    return true;
  }

  /// Suspends followers where it stopped. `later` lists the pairs that come after those it has been given.
  void leave_followers(Node& node, Term watch, Term later) {
    Term& followers = field_of(watch, kFollowers);
    followers = Term::integer(followers.as_integer() + std::ssize(unbound_));
    if (question_ != Question::Match) later = unseen_before(later, field_of(watch, kStepsLeft).as_integer());
    for (const auto& [left, right] : unbound_) {
      const Term pairs = heap_.cons(heap_.cons(left, right), later);
      node.suspend(node.make_goal(pair_follower(), {watch, pairs}), left.is_variable() ? left : right);
    }
  }

 private:
  using Pairs = boost::container::small_vector<std::pair<Term, Term>, 4>;

  bool enter(Term left, Term right) {
    if (question_ == Question::Match) return left == right || walk_.enter_if_alike(left, right);
    if (left.is_atomic() && left == right) return true;
    if (question_ == Question::Hash) {
      walk_.enter_even_again(parts_of(heap_, left), parts_of(heap_, left));
    } else {
      if (order_tops(heap_, left, right) != 0) return false;
      walk_.enter(left, right, parts_of(heap_, left), parts_of(heap_, right));
    }
    return true;
  }

  /// Lists what the walk has yet to give. Pairs beyond `most` are left out, as the steps would run out first.
  Term unseen_before(Term later, std::int64_t most) {
    Pairs unseen;
    for (Term left, right; std::ssize(unseen) < most && walk_.next(left, right);)
      unseen.emplace_back(left, right);
    for (const auto& [left, right] : std::views::reverse(unseen))
      later = heap_.cons(heap_.cons(left, right), later);
    return later;
  }

  Heap& heap_;
  Question question_;
  std::size_t most_steps_;
  std::size_t steps_ = 0;
  PairWalk walk_;
  Pairs unbound_;
};

Progress follow_pairs(Call& call) {
  const Term watch = call[0];
  const Term signal = field_of(watch, kSignal).deref();
  if (!signal.is_variable()) return Progress::done();
  const auto steps_left = static_cast<std::size_t>(field_of(watch, kStepsLeft).as_integer());
  Advance advance(call.heap(), static_cast<Question>(field_of(watch, kQuestion).as_integer()), steps_left);
  // The goal may have chosen another clause meanwhile.
  bool goes_on = Node::is_awaited(signal);
  Term pairs = call[1];
  for (; goes_on && pairs.is_list() && !advance.is_stopped(); pairs = pairs.tail())
    goes_on = advance.look_at(pairs.head().head(), pairs.head().tail());
  Term& followers = field_of(watch, kFollowers);
  followers = Term::integer(followers.as_integer() - 1);
  if (goes_on && (advance.is_stopped() || followers != Term::integer(0))) {
    field_of(watch, kStepsLeft) = count_term(steps_left - advance.steps());
    advance.leave_followers(call.node(), watch, pairs);
  } else {
    call.node().bind(signal, Term::nil());
  }
  return Progress::done();
}

const Predicate& pair_follower() {
  static constexpr Operation kFollowPairs{"follow_pairs", "??", follow_pairs};
  static const Predicate kPredicate = follower(kFollowPairs);
  return kPredicate;
}

/// The signal of a follower that waits on the variable for this very question. A goal that other variables
/// keep waking would otherwise leave new followers each time.
std::optional<Term> known_signal(Question question, Term left, Term right, Term variable) {
  constexpr int kMostSearched = 16;
  Term hooks = *variable.cells();
  for (int count = 0; count < kMostSearched && hooks.is_goal() && hooks != kNoGoal; ++count) {
    Goal& goal = *Goal::of(hooks);
    hooks = goal.link;
    if (goal.predicate != &pair_follower()) continue;
    const Term watch = goal.arguments()[0];
    const Term signal = field_of(watch, kSignal).deref();
    if (signal.is_variable() && field_of(watch, kQuestion) == question_term(question) &&
        field_of(watch, kLeftTerm) == left && field_of(watch, kRightTerm) == right)
      return signal;
  }
  return std::nullopt;
}

}  // namespace

Progress follow_question(Node& node, Question question, Term left, Term right, Term variable,
                         std::size_t steps) {
  if (const std::optional<Term> signal = known_signal(question, left, right, variable))
    return Progress::wait(*signal);
  Heap& heap = node.heap();
  Advance advance(heap, question, std::numeric_limits<std::size_t>::max());
  if (!advance.look_at(left, right)) return Progress::wait(variable);

  if (question == Question::Hash) steps = std::min(steps, kMostHashedParts - 1 - advance.steps());
  const Term signal = heap.variable();
  // This keeps the goal off the quickest way to suspend, which would not run a follower that a generator
  // wakes.
  Node::mark_shared(signal);
  const Term watch =
      make_vector(heap, {signal, question_term(question), left, right, count_term(steps), count_term(0)});
  advance.leave_followers(node, watch, Term::nil());
  return Progress::wait(signal);
}

}  // namespace kl1
