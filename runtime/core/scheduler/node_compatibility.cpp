// Forwards each of Node's old members to the type that now has its role.
#include "kl1/node_compatibility.hpp"

#include "core/scheduler/inspector.hpp"
#include "core/scheduler/ready_goals.hpp"
#include "core/scheduler/turns.hpp"

namespace kl1::detail {

Node& NodeCompatibility::self() const { return const_cast<Node&>(static_cast<const Node&>(*this)); }

void NodeCompatibility::run(const std::function<void(Node&)>& start) { Turns(self()).run(start); }
void NodeCompatibility::begin(const std::function<void(Node&)>& start) { Turns(self()).begin(start); }
bool NodeCompatibility::take_turn() { return Turns(self()).take(); }
bool NodeCompatibility::take_turn(abi::Count most_reductions) { return Turns(self()).take(most_reductions); }
bool NodeCompatibility::prepare_to_sleep(Alarms& alarms) { return Turns(self()).prepare_to_sleep(alarms); }
void NodeCompatibility::collect() { Turns(self()).collect(); }
void NodeCompatibility::finish() { Turns(self()).finish(); }
void NodeCompatibility::set_clock(std::function<Node::Time()> clock) {
  Turns(self()).set_clock(std::move(clock));
}
void NodeCompatibility::add_idle_time(std::chrono::nanoseconds time) { Turns(self()).add_idle_time(time); }
void NodeCompatibility::outlast_goals(std::function<void()> on_quiet) {
  Turns(self()).outlast_goals(std::move(on_quiet));
}
void NodeCompatibility::fall_quiet() { Turns(self()).fall_quiet(); }

bool NodeCompatibility::has_goals() const { return ReadyGoals(self()).any(); }
std::vector<Goal*> NodeCompatibility::ready_goals() { return ReadyGoals(self()).list(); }
void NodeCompatibility::hold_goals() { ReadyGoals(self()).hold(); }
void NodeCompatibility::release_goals() { ReadyGoals(self()).release(); }
std::vector<Goal*> NodeCompatibility::take_movable_goals(std::size_t most, std::size_t& effort) {
  return ReadyGoals(self()).take_movable(most, effort);
}

std::uint64_t NodeCompatibility::suspensions() const { return Inspector(self()).suspensions(); }
std::chrono::nanoseconds NodeCompatibility::idle_time() const { return Inspector(self()).idle_time(); }
std::vector<Goal*> NodeCompatibility::stuck_goals() { return Inspector(self()).stuck_goals(); }
Goal* NodeCompatibility::first_put_off() const { return Inspector(self()).first_put_off(); }
void NodeCompatibility::call_now(Goal& goal) { Inspector(self()).call_now(goal); }

}  // namespace kl1::detail
