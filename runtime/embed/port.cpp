#include "embed/port.hpp"

#include <ranges>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "network/network.hpp"

namespace kl1::detail {
namespace {

thread_local Port* current_port = nullptr;

}  // namespace

Port::Current::Current(Port& port) { current_port = &port; }
Port::Current::~Current() { current_port = nullptr; }

Port* Port::current() { return current_port; }

Port* Port::current(const Session& session) {
  return current_port != nullptr && &current_port->session_ == &session ? current_port : nullptr;
}

Root::~Root() {
  if (!held) return;
  if (current_port != nullptr && current_port->owns(*this)) {
    current_port->terms().take(*held);
  } else {
    session->release(node, *held);
  }
}

void Port::unify(Term left, Term right) {
  if (node_.unify(left, right)) return;
  throw Fault("the host's " + describe(node_.heap(), left) + " = " + describe(node_.heap(), right) +
              " failed: the terms differ");
}

void Port::start(const Predicate& predicate, const Value& arguments) {
  const Term all = to_term(arguments);
  Goal& goal = node_.make_goal(predicate, vector_elements(node_.heap(), all));
  if (!is_reading_mail_) return node_.schedule(goal);
  goal.priority = Term::integer(kMainPriority);
  started_.push_back(&goal);
}

void Port::notify() {
  has_mail_ = true;
  node_.interrupt();
}

void Port::read_mail() {
  is_reading_mail_ = true;
  for (Session::Letter& letter : session_.take_mail(index())) {
    if (letter.node != index()) {
      node_.service<Network>().termination().count_sent();
      session_.forward(std::move(letter));
      continue;
    }
    if (index() != 0) node_.service<Network>().termination().count_received();
    std::exchange(letter.command, nullptr)(*this);
  }
  is_reading_mail_ = false;
  // The newest goes first, as it would have had it come a moment later.
  for (Goal* const goal : std::views::reverse(started_)) node_.schedule(*goal);
  started_.clear();
  node_.note_activity();
}

void Port::poll() {
  const bool has_mail = has_mail_ && has_mail_.exchange(false);
  if (has_mail) read_mail();
  const std::uint64_t collections = node_.heap().collections();
  if (std::exchange(collections_seen_, collections) != collections || has_mail) {
    for (Held held : session_.take_released(index())) terms_.take(held);
  }
  if (chores_.empty()) return;
  const bool is_idle = std::exchange(is_idle_, false);
  std::erase_if(chores_, [is_idle](const auto& chore) { return chore(is_idle); });
  node_.note_activity();
}

void Port::on_idle() { is_idle_ = !chores_.empty(); }

}  // namespace kl1::detail
