// Waiting for a value and binding one, from a host's thread or from a host process.
#include "embed/process.hpp"
#include "kl1/pool.hpp"

namespace kl1 {
namespace {

using namespace detail;  // NOLINT(google-build-using-namespace): this implements it

/// Gives a waiter its value, once the term is bound far enough.
class Watcher final : public Resource {
 public:
  Watcher(Heap& heap, std::shared_ptr<Waiter> waiter, Until until)
      : Resource(heap), waiter_(std::move(waiter)), until_(until) {}

  void look(Port& port, Term term) {
    static constexpr Predicate kWatch{.code = wake, .arity = 2, .ignores_priority = true, .may_idle = true};
    Node& node = port.node();
    const Progress progress = await_term(node, term, until_);
    if (!progress.is_done()) node.suspend(node.make_goal(kWatch, {handle(), term}), progress.awaited());
    std::optional<Value> value = progress.is_done() ? std::optional(port.to_value(term)) : std::nullopt;
    port.session().update([&] { *waiter_ = {true, std::move(value)}; });
  }

 private:
  static void wake(abi::Registers* registers, Word watcher, Word term, Word, Word, Word) {
    static_cast<Watcher&>(Resource::of(Term::from_bits(watcher)))
        .look(*Port::current(), Term::from_bits(term));
    Node::of(registers).run_woken();
  }

  std::shared_ptr<Waiter> waiter_;
  Until until_;
};

Result<Value> wait_in_thread(const Value& value, Root& root, Deadline deadline, Until until) {
  Session& session = *root.session;
  std::shared_ptr<Waiter> unused;
  std::shared_ptr<Waiter>& parked =
      value.kind() == Value::Kind::Variable ? root.waiters.at(static_cast<std::size_t>(until)) : unused;
  std::shared_ptr<Waiter> waiter;
  session.update([&] { waiter = std::move(parked); });
  if (!waiter) {
    waiter = std::make_shared<Waiter>();
    session.post(root.node, [value, waiter, until](Port& port) {
      port.node().heap().make<Watcher>(waiter, until).look(port, port.to_term(value));
    });
    // However short the wait, a value that is already there should be found.
    constexpr std::chrono::milliseconds kTimeToLook(50);
    if (deadline) session.await([&] { return waiter->was_looked_at; }, deadline_after(kTimeToLook), false);
  }
  Report report = session.await([&] { return waiter->value.has_value(); }, deadline);
  if (report) return {std::in_place, *waiter->value};
  session.update([&] { parked.swap(waiter); });
  return Result<Value>(std::move(report));
}

/// In a process that owns the value, at once; otherwise on the value's node, soon.
void perform(const Value& value, const Command& command) {
  if (Process* const process = Process::current_for(value)) {
    command(process->port());
    return process->yield();
  }
  const Root& root = *Access::root(value);
  root.session->post(root.node, command);
}

}  // namespace

Result<Value> Value::wait(Timeout timeout, Until until) const {
  Root* const root = Access::root(*this);
  if (root == nullptr) return {std::in_place, *this};
  Process* const process = Process::current_for(*this);
  if (process == nullptr) return wait_in_thread(*this, *root, deadline_after(timeout), until);
  Port& port = process->port();
  const auto attempt = [&] { return await_term(port.node(), port.to_term(*this), until); };
  if (!process->retry(attempt, deadline_after(timeout))) return Result<Value>(timed_out());
  return {std::in_place, port.to_value(port.to_term(*this))};
}

void Value::unify(const Value& other) const {
  const Value pair = vector({*this, other});
  if (Access::root(pair) == nullptr) refuse("a variable, and has none in it");
  perform(pair, [pair](Port& port) { port.unify(port.to_term(pair[0]), port.to_term(pair[1])); });
}

namespace {

/// Opens a stream of the requests that `requests_for` makes around a new variable, and waits for that.
Value converse_with_pool(const Value& pool,
                         const std::function<std::vector<Value>(const Value&)>& requests_for) {
  const Root* const root = Access::root(pool);
  if (root == nullptr) pool.refuse("a pool");
  const Value answer = root->session->variable(root->node);
  const Value goal = Value::vector({pool, Value::list(requests_for(answer))});
  perform(goal, [goal](Port& port) {
    port.start(*port.node().program().find(Atom::named("pool"), Atom::named("open"), 2), goal);
  });
  return answer.get();
}

}  // namespace

Value detail::ask_pool(const Value& pool, std::string_view request, std::vector<Value> arguments,
                       std::size_t position) {
  return converse_with_pool(pool, [&](const Value& answer) {
    arguments.insert(arguments.begin() + static_cast<std::ptrdiff_t>(position), answer);
    return std::vector<Value>(1, Value::compound(request, std::move(arguments)));
  });
}

void detail::tell_pool(const Value& pool, std::string_view request, const Value& key, const Value& operand) {
  converse_with_pool(pool, [&](const Value& done) {
    return std::vector<Value>{Value::compound(request, {key, operand}), Value::compound("sync", {done})};
  });
}

}  // namespace kl1
