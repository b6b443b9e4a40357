#include "embed/process.hpp"

#include <map>
#include <unordered_map>

namespace kl1::detail {
namespace {

thread_local Process* current_process = nullptr;

/// Its address, which is aligned, looks like an integer to the collector.
Process& process_of(Term term) { return *reinterpret_cast<Process*>(term.bits()); }

}  // namespace

/// A node's processes, and the alarms of their timed waits.
class Processes final : public Service {
 public:
  using Alarm = std::multimap<Node::Time, Held>::iterator;

  explicit Processes(Node& node) : node_(node), terms_(node.heap()) {}

  Process& add(std::unique_ptr<Process> process) { return *(all_[process.get()] = std::move(process)); }
  void remove(const Process& process) { all_.erase(&process); }

  /// Binds the variable at that time.
  Alarm set_alarm(Node::Time time, Term variable) { return alarms_.emplace(time, terms_.hold(variable)); }
  void clear(Alarm alarm) {
    terms_.take(alarm->second);
    alarms_.erase(alarm);
  }

  void poll() override {
    if (alarms_.empty()) return;
    for (const Node::Time now = node_.now(); const auto& [time, held] : alarms_) {
      if (time > now) break;
      if (const Term variable = terms_.get(held).deref(); variable.is_variable())
        node_.bind(variable, Term::nil());
    }
    node_.end_turn_within(kReductionsToAlarm);
  }
  [[nodiscard]] bool expects_events() const override { return !alarms_.empty(); }
  void before_sleep(Alarms& alarms) override {
    if (!alarms_.empty()) alarms.wake_by(alarms_.begin()->first);
  }
  void finish() override { all_.clear(); }

 private:
  static constexpr abi::Count kReductionsToAlarm = 100'000;

  Node& node_;
  TermStore terms_;
  std::multimap<Node::Time, Held> alarms_;
  std::unordered_map<const Process*, std::unique_ptr<Process>> all_;
};

const Predicate Process::kResume{
    .code = resume,
    .arity = 1,
    .describe = [](Heap& /*heap*/, const Predicate& /*self*/, std::span<const Term> arguments) {
      const Predicate& site = process_of(arguments[0]).site_;
      const std::string place = site.place.prefix();
      return "the host process " + site.indicator() +
             (place.empty() ? "" : " started at " + place.substr(0, place.size() - 2));
    }};

Progress Process::start(Call& call) {
  Node& node = call.node();
  Port& port = *Port::current();
  std::vector<Value> arguments;
  for (const Term argument : call.arguments()) arguments.push_back(port.to_handle(argument));
  Process& process =
      node.service<Processes>().add(std::make_unique<Process>(port, *node.callee, std::move(arguments)));
  node.schedule(process.continuation());
  return Progress::done();
}

Process* Process::current() { return current_process; }

Process* Process::current_for(const Value& value) {
  const Root* const root = Access::root(value);
  return current_process != nullptr && (root == nullptr || current_process->port_.owns(*root))
             ? current_process
             : nullptr;
}

Process::Process(Port& port, const Predicate& site, std::vector<Value> arguments)
    : port_(port),
      site_(site),
      arguments_(std::move(arguments)),
      fiber_(port.session().process_stack_bytes(), [this] {
        try {
          static_cast<HostFunction*>(site_.operation->context)->call(arguments_);
        } catch (...) {
          error_ = std::current_exception();
        }
      }) {}

Process::~Process() {
  is_unwinding_ = true;
  if (fiber_.is_unfinished()) enter();
}

void Process::enter() {
  current_process = this;
  fiber_.enter();
  current_process = nullptr;
}

void Process::leave() {
  fiber_.leave();
  if (is_unwinding_) throw Unwinding();
}

Goal& Process::continuation() { return port_.node().make_goal(kResume, {Term::pointer(this, 0)}); }

void Process::resume(abi::Registers* registers, Word process_bits, Word, Word, Word, Word) {
  Node& node = Node::of(registers);
  Process& process = process_of(Term::from_bits(process_bits));
  if (node.must_yield()) return node.put_off(process.continuation());
  process.enter();
  try {
    if (process.error_) as_fault([&] { std::rethrow_exception(process.error_); });
  } catch (const Fault& fault) {
    node.fail(process.site_.place,
              "the host process " + process.site_.indicator() + " failed: " + fault.what());
  }
  if (!process.fiber_.is_unfinished()) node.service<Processes>().remove(process);
  node.run_woken();
}

void Process::yield() {
  if (is_unwinding_) throw Unwinding();
  Node& node = port_.node();
  if (++node.reductions < abi::reduction_limit(&node) && node.woken == abi::kNoGoal) return;
  node.schedule(continuation());
  leave();
}

bool Process::retry(const std::function<Progress()>& attempt, Deadline deadline) {
  for (yield();;) {
    const Progress progress = attempt();
    if (progress.is_done()) return true;
    if (deadline && port_.node().now() >= *deadline) return false;
    suspend(progress.awaited(), deadline);
  }
}

void Process::suspend(Term variable, Deadline deadline) {
  Node& node = port_.node();
  if (!deadline) {
    node.suspend(continuation(), variable);
    return leave();
  }
  const Term bell = node.heap().variable();
  auto& processes = node.service<Processes>();
  const auto alarm = processes.set_alarm(*deadline, bell);
  node.suspend_on_any(continuation(), node.heap().list(std::array{variable, bell}));
  node.end_turn_within(0);
  leave();
  processes.clear(alarm);
}

Progress await_term(Node& node, Term term, Until until) {
  term = term.deref();
  if (term.is_variable()) return Progress::wait(term);
  return until == Until::Ground && !term.is_atomic() ? await_ground(node, term) : Progress::done();
}

void as_fault(const std::function<void()>& work) {
  try {
    work();
  } catch (const Outcome&) {
    throw;
  } catch (const std::exception& error) {
    throw Fault(error.what());
  } catch (...) {
    throw Fault("it threw something that is not a std::exception");
  }
}

}  // namespace kl1::detail

void kl1::yield() {
  if (detail::Process* const process = detail::Process::current()) process->yield();
}
