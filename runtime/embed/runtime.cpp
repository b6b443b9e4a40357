#include "embed/process.hpp"
#include "embed/runtime_state.hpp"
#include "launch/program/registry.hpp"

namespace kl1 {
namespace {

using detail::Access;
using detail::Port;

/// A compiled unit has one table of constants, so all runtimes share one linking of the executable's.
const Program& compiled_modules() {
  static const auto* const program =
      new Program(registered_units(), Library::standard(), Program::Binding::Late);
  return *program;
}

std::pair<std::string_view, std::string_view> split_name(std::string_view name,
                                                         std::string_view default_module) {
  const std::size_t colon = name.find(':');
  if (colon == std::string_view::npos) return {default_module, name};
  return {name.substr(0, colon), name.substr(colon + 1)};
}

const Predicate& find_predicate(const Program& program, std::string_view full_name, std::size_t arity) {
  const auto [module, name] = split_name(full_name, "main");
  if (const Predicate* const found = program.find(Atom::named(module), Atom::named(name), arity))
    return *found;
  const Predicate wanted{
      .arity = static_cast<std::uint32_t>(arity), .module = Atom::named(module), .name = Atom::named(name)};
  throw Error("undefined predicate " + wanted.indicator() + program.suggestion(wanted));
}

Progress call_host(Call& call) {
  auto& function = *static_cast<detail::HostFunction*>(call.context());
  Port& port = *Port::current();
  std::vector<Value> arguments(function.modes.size());
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    if (function.modes[index] != '-') arguments[index] = port.to_value(call[index]);
  }
  detail::as_fault([&] {
    if (!function.call(arguments)) return static_cast<void>(call.reject());
    for (std::size_t index = 0; index < arguments.size(); ++index) {
      if (function.modes[index] == '-') call.give(index, port.to_term(arguments[index]));
    }
  });
  return Progress::done();
}

/// The port of this thread, if it is one of the runtime's nodes.
Port* own_port(const Runtime::State& state) {
  Port* const port = Port::current();
  return port != nullptr && &port->node().options() == &state.options ? port : nullptr;
}

}  // namespace

std::string_view version() { return KL1_VERSION; }

void detail::fail_call(abi::Registers* registers, std::span<const Word> arguments) {
  try {
    as_fault([] { throw; });
  } catch (const Fault& fault) {
    const std::span terms(reinterpret_cast<const Term*>(arguments.data()), registers->callee->arity);
    Node::of(registers).fail(*registers->callee, terms, fault.what());
  }
  std::terminate();
}

std::unique_lock<std::mutex> Runtime::State::lock() {
  if (own_port(*this) != nullptr)
    throw Error("a runtime's own predicates and processes cannot do this to it");
  return std::unique_lock(mutex);
}

void Runtime::State::add_unit(abi::Unit& unit, std::shared_ptr<void> owner) {
  owners.push_back(std::move(owner));
  unlinked.push_back(&unit);
  needs_linking = true;
}

void Runtime::State::link() try {
  if (!program) program = std::make_unique<Program>(compiled_modules(), library);
  if (!needs_linking) return;
  const auto work = [this] { program->link(unlinked); };
  if (!session || !session->pause(work)) {
    if (session) session->join();
    work();
  }
  unlinked.clear();
  needs_linking = false;
} catch (const Outcome& refusal) {
  throw Error(detail::report_of(refusal, Status::BadSource));
}

detail::Session& Runtime::State::current_session() {
  if (session && !session->is_spent()) return *session;
  if (session) session->join();
  if (!program) program = std::make_unique<Program>(compiled_modules(), library);
  session = std::make_shared<detail::Session>(*program, options, process_stack_bytes);
  session->launch();
  return *session;
}

Runtime::Runtime(RuntimeOptions options) : state_(std::make_unique<State>()) {
  if (options.nodes < 1 || options.nodes > kMaxNodes)
    throw Error("the number of nodes must be from 1 to " + std::to_string(kMaxNodes));
  state_->options = {.nodes = options.nodes,
                     .heap = options.heap,
                     .arguments = std::move(options.arguments),
                     .is_embedded = true};
  state_->process_stack_bytes = options.process_stack_bytes;
}

Runtime::~Runtime() { cancel(); }

void Runtime::define_operations(std::string_view module, std::initializer_list<Operation> operations) {
  const auto lock = state_->lock();
  for (const Operation& operation : operations) {
    const image::Name name{std::string(module), std::string(operation.name), operation.modes.size()};
    if (state_->library.find(module, name.name, name.arity) != nullptr ||
        !state_->defined.insert(name).second)
      throw Error(name.module + ':' + name.name + '/' + std::to_string(name.arity) + " is already defined");
    Operation kept = operation;
    kept.name = state_->texts.emplace_back(operation.name);
    state_->library.add(state_->texts.emplace_back(module), {kept});
    state_->needs_linking = true;
  }
}

void Runtime::add(std::string_view full_name, Role role, std::unique_ptr<detail::HostFunction> function) {
  const auto [module, name] = split_name(full_name, "host");
  const std::string& modes = function->modes;
  if (role == Role::Guard && module != "host")
    throw Error("a guard is in the module host, not " + std::string(module));
  if (role == Role::Guard && modes.find("-g") != std::string::npos)
    throw Error("a guard's outputs must follow its inputs");
  const Operation operation{name, modes, role == Role::Process ? detail::Process::start : call_host,
                            function.get(), function->entry};
  {
    const auto lock = state_->lock();
    state_->owners.emplace_back(std::move(function));
  }
  define_operations(role == Role::Guard ? "guard" : module, {operation});
}

Value Runtime::variable() {
  if (Port* const port = own_port(*state_)) return port->session().variable(port->index());
  const auto lock = state_->lock();
  return state_->current_session().variable(0);
}

void Runtime::apply(std::string_view name, std::vector<Value> arguments) {
  const std::size_t arity = arguments.size();
  const Value all = Value::vector(std::move(arguments));
  const detail::Root* const root = Access::root(all);
  Port* const port = own_port(*state_);
  std::unique_lock<std::mutex> lock;
  if (port == nullptr) {
    lock = state_->lock();
    state_->link();
  }
  const Predicate& predicate = find_predicate(*state_->program, name, arity);
  if (root != nullptr && !root->session->has_ended() &&
      root->session.get() != (port != nullptr ? &port->session() : state_->session.get()))
    throw Error("the goal has variables of another runtime");
  if (detail::Process* const process = port != nullptr ? detail::Process::current_for(all) : nullptr) {
    port->start(predicate, all);
    return process->yield();
  }
  detail::Session& session = root != nullptr   ? *root->session
                             : port != nullptr ? port->session()
                                               : state_->current_session();
  if (session.is_spent() && port == nullptr) throw Error("the goal has variables of a run that has ended");
  session.post(root != nullptr ? root->node : 0,
               [&predicate, all](Port& target) { target.start(predicate, all); });
}

Report Runtime::wait(Timeout timeout) {
  auto lock = state_->lock();
  const std::shared_ptr<detail::Session> session = state_->session;
  lock.unlock();
  return session ? session->await_goals(detail::deadline_after(timeout)) : Report();
}

void Runtime::cancel() {
  if (Port* const port = own_port(*state_)) return port->session().cancel();
  const auto lock = state_->lock();
  if (!state_->session) return;
  state_->session->cancel();
  state_->session->join();
}

}  // namespace kl1
