// The two kinds of Sink: a host thread's, which hands elements over in batches, and a host process's.
#include "embed/process.hpp"

namespace kl1::detail {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kMostWaiting = 1 << 15;
/// A node that kept up with a fast writer would only fight it for the lock, so it lets a batch gather.
constexpr auto kGatherTime = 50us;

/// The end of a stream that a node extends.
class Tail {
 public:
  explicit Tail(Value stream) : stream_(std::move(stream)) {}

  [[nodiscard]] Term get(Port& port) const { return port.to_term(stream_).deref(); }

  void extend(Port& port, std::span<const Value> elements) {
    Heap& heap = port.node().heap();
    const Term old = get(port);
    const Term rest = heap.variable();
    Term list = rest;
    for (std::size_t index = elements.size(); index-- > 0;)
      list = heap.cons(port.to_term(elements[index]), list);
    // The first handle is the host's too, and must go on meaning the whole stream.
    if (std::exchange(is_own_, true)) {
      port.terms().replace(*Access::root(stream_)->held, rest);
    } else {
      stream_ = port.to_handle(rest);
    }
    port.unify(old, list);
  }

  void end(Port& port, const Value& rest) const { port.unify(get(port), port.to_term(rest)); }

 private:
  Value stream_;
  bool is_own_ = false;
};

[[noreturn]] void refuse_closed() { throw Error("the stream has been closed"); }

class ProcessSink final : public Sink {
 public:
  ProcessSink(Process& process, const Value& stream) : process_(process), tail_(stream) {}
  ~ProcessSink() override {
    if (is_closed_ || Process::current() != &process_ || process_.is_unwinding()) return;
    // A failure must not leave a destructor, so it is left to a goal.
    Port& port = process_.port();
    Node& node = port.node();
    const Predicate& unification = *node.program().find(Atom::named("builtin"), Atom::named("="), 2);
    node.schedule(node.make_goal(unification, {tail_.get(port), Term::nil()}));
  }

  void push(Value element) override {
    if (is_closed_) refuse_closed();
    tail_.extend(port(), {&element, 1});
    process_.yield();
  }
  void end(const Value& rest) override {
    if (std::exchange(is_closed_, true)) return;
    tail_.end(port(), rest);
    process_.yield();
  }
  void abandon() override { is_closed_ = true; }

 private:
  [[nodiscard]] Port& port() const {
    if (Process::current() != &process_) throw Error("this writer belongs to the host process that made it");
    return process_.port();
  }

  Process& process_;
  Tail tail_;
  bool is_closed_ = false;
};

/// What a thread has written and its node has yet to take.
class Outbox {
 public:
  explicit Outbox(const Value& stream) : tail_(stream) {}

  /// Gives how many elements are waiting, with this one, or for the end one more.
  std::size_t add(Value element, bool is_end) {
    const std::lock_guard lock(mutex_);
    (is_end ? rest_.emplace() : elements_.emplace_back()) = std::move(element);
    return elements_.size() + (is_end ? 1 : 0);
  }

  [[nodiscard]] bool has_room() {
    const std::lock_guard lock(mutex_);
    return elements_.size() < kMostWaiting;
  }

  /// False if it is too soon, or the reader is too far behind. One that never waits for the stream is given
  /// some now and then.
  bool deliver(Port& port, bool is_idle) {
    constexpr abi::Count kReductionsToRetry = 20'000;
    Node& node = port.node();
    const Term tail = tail_.get(port);
    if (is_idle || !tail.is_variable() || Node::is_awaited(tail) || node.now() > last_delivery_ + 100ms)
      unread_ = 0;
    if (unread_ >= kMostWaiting || (is_in_spate_ && node.now() < last_delivery_ + kGatherTime)) {
      node.end_turn_within(kReductionsToRetry);
      return false;
    }
    std::optional<Value> rest;
    {
      const std::lock_guard lock(mutex_);
      batch_.swap(elements_);
      rest.swap(rest_);
    }
    if (batch_.size() >= kMostWaiting) port.session().update([] {});
    unread_ += batch_.size();
    last_delivery_ = node.now();
    is_in_spate_ = batch_.size() > 2;
    if (!batch_.empty()) tail_.extend(port, batch_);
    if (rest) tail_.end(port, *rest);
    batch_.clear();
    return true;
  }

 private:
  std::mutex mutex_;
  std::vector<Value> elements_;
  std::optional<Value> rest_;

  // The node's.
  Tail tail_;
  std::vector<Value> batch_;
  std::size_t unread_ = 0;
  bool is_in_spate_ = false;
  Node::Time last_delivery_;
};

class ThreadSink final : public Sink {
 public:
  ThreadSink(const Value& stream, const Root& root)
      : session_(root.session), node_(root.node), outbox_(std::make_shared<Outbox>(stream)) {
    session_->add_promises(1);
  }
  ~ThreadSink() override { ThreadSink::end(Value()); }

  void push(Value element) override {
    if (!outbox_) refuse_closed();
    const std::size_t waiting = add(std::move(element), false);
    if (session_->has_ended() || (waiting >= kMostWaiting && Port::current(*session_) == nullptr)) {
      const auto may_go_on = [this] { return !session_->has_ended() && outbox_->has_room(); };
      if (Port::current(*session_) != nullptr) return;
      if (Report report = session_->await(may_go_on, std::nullopt, false); !report)
        throw Error(std::move(report));
    }
  }
  void end(const Value& rest) override {
    if (outbox_) add(rest, true);
    abandon();
  }
  void abandon() override {
    if (std::exchange(outbox_, nullptr)) session_->add_promises(-1);
  }

 private:
  std::size_t add(Value value, bool is_end) {
    if (const Root* const root = Access::root(value);
        root != nullptr && (root->session != session_ || root->node != node_))
      throw Error("this value has variables of another run or node than the stream's");
    const std::size_t waiting = outbox_->add(std::move(value), is_end);
    if (waiting > 1) return waiting;
    session_->post(node_, [outbox = outbox_](Port& port) {
      port.add_chore([outbox, &port](bool is_idle) { return outbox->deliver(port, is_idle); });
    });
    return waiting;
  }

  std::shared_ptr<Session> session_;
  std::size_t node_;
  std::shared_ptr<Outbox> outbox_;  ///< Null once it is closed.
};

}  // namespace

std::unique_ptr<Sink> Sink::open(const Value& stream) {
  if (stream.kind() != Value::Kind::Variable) stream.refuse("a variable, so it cannot be written");
  if (Process* const process = Process::current_for(stream))
    return std::make_unique<ProcessSink>(*process, stream);
  return std::make_unique<ThreadSink>(stream, *Access::root(stream));
}

}  // namespace kl1::detail
