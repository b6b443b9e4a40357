#include "library/builtins/sequel.hpp"

namespace kl1 {
namespace {

/// The call's own arguments come first.
enum Argument : std::uint8_t { kResult = 3, kCaller, kSequel };

const Predicate& caller_of(std::span<const Term> arguments) {
  return *reinterpret_cast<const Predicate*>(arguments[kCaller].bits());
}

Progress finish(Call& call) {
  try {
    reinterpret_cast<Sequel>(call.integer(kSequel))(call);
  } catch (const Fault& fault) {
    call.node().fail(caller_of(call.arguments()), call.arguments().first(kResult), fault.what());
  }
  return Progress::done();
}

std::string describe_waiting(Heap& /*heap*/, const Predicate& /*predicate*/,
                             std::span<const Term> arguments) {
  const Predicate& caller = caller_of(arguments);
  const std::string place = caller.place.prefix();
  return "the call of " + caller.indicator() +
         (place.empty() ? "" : " at " + place.substr(0, place.size() - 2)) + ", whose value must be ground,";
}

}  // namespace

void finish_later(const Call& call, Term result, Sequel sequel) {
  static constexpr Operation kFinish{"finish", "???g??", finish};
  static const Predicate kPredicate = [] {
    Predicate predicate = Predicate::built_in("builtin", kFinish);
    predicate.describe = describe_waiting;
    return predicate;
  }();
  Node& node = call.node();
  node.schedule(node.make_goal(kPredicate, {call[0], call[1], call[2], result, Term::pointer(node.callee, 0),
                                            Term::integer(reinterpret_cast<std::int64_t>(sequel))}));
}

}  // namespace kl1
