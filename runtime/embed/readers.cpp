// The kinds of Source: a host thread's, which a consumer fills, a host process's, and a list in hand.
#include "embed/process.hpp"
#include "kl1/inspect.hpp"

namespace kl1::detail {
namespace {

Report ended() { return {Status::Ended, {}, "the stream has ended"}; }

class ProcessSource final : public Source {
 public:
  ProcessSource(Process& process, const Value& stream, Until until)
      : process_(process), rest_(process.port().to_handle(process.port().to_term(stream))), until_(until) {}

  std::optional<Value> next(Timeout timeout, Report& failure) override {
    if (Process::current() != &process_) throw Error("this reader belongs to the host process that made it");
    Port& port = process_.port();
    const auto attempt = [&] {
      const Term rest = port.to_term(rest_).deref();
      return await_term(port.node(), rest.is_list() ? rest.head() : rest,
                        rest.is_list() ? until_ : Until::Bound);
    };
    const bool is_ready = process_.retry(attempt, deadline_after(timeout));
    const Term rest = port.to_term(rest_).deref();
    if (is_ready && rest.is_list()) {
      port.terms().replace(*Access::root(rest_)->held, rest.tail());
      return port.to_value(rest.head());
    }
    if (is_ready && !rest.is_nil()) throw Error(describe(port.node().heap(), rest) + " is not a list");
    failure = is_ready ? ended() : timed_out();
    return std::nullopt;
  }

 private:
  Process& process_;
  Value rest_;
  Until until_;
};

/// The session's lock guards it.
struct Inbox {
  static constexpr std::size_t kMostWaiting = 1 << 15;

  std::vector<Value> elements;
  bool is_closed = false;
  bool is_wanted = true;
};

class Forwarder final : public Consumer {
 public:
  Forwarder(Heap& heap, Port& port, std::shared_ptr<Inbox> inbox, Until until)
      : Consumer(heap), port_(port), inbox_(std::move(inbox)), until_(until) {}

  [[nodiscard]] std::string_view name() const override { return "host reader's"; }
  [[nodiscard]] bool must_be_closed() const override { return false; }

  Progress receive(Node& node, Term message) override {
    if (!is_wanted_) return Progress::done();
    if (const Progress progress = await_term(node, message, until_); !progress.is_done()) return progress;
    Value element = port_.to_value(message);
    std::size_t waiting = 0;
    port_.session().update([&] {
      if ((is_wanted_ = inbox_->is_wanted)) inbox_->elements.push_back(std::move(element));
      waiting = inbox_->elements.size();
    });
    if (is_wanted_ && waiting % Inbox::kMostWaiting == 0) {
      port_.session().stall(port_.index(), [this] { return inbox_->is_wanted && !inbox_->elements.empty(); });
    }
    return Progress::done();
  }

  Progress close(Node& /*node*/) override {
    port_.session().update([this] { inbox_->is_closed = true; });
    return Progress::done();
  }

 private:
  Port& port_;
  std::shared_ptr<Inbox> inbox_;
  Until until_;
  bool is_wanted_ = true;
};

class ThreadSource final : public Source {
 public:
  ThreadSource(const Value& stream, Until until) {
    const Root* const root = Access::root(stream);
    if (root == nullptr) {
      batch_ = stream.as<std::vector<Value>>();
      return;
    }
    session_ = root->session;
    session_->post(root->node, [stream, inbox = inbox_, until](Port& port) {
      port.node().callee = nullptr;
      port.node().heap().make<Forwarder>(port, inbox, until).attach(port.node(), port.to_term(stream));
    });
  }
  ~ThreadSource() override {
    std::vector<Value> unread;
    if (!session_) return;
    session_->update([&] {
      inbox_->is_wanted = false;
      unread.swap(inbox_->elements);
    });
  }

  std::optional<Value> next(Timeout timeout, Report& failure) override {
    if (taken_ == batch_.size() && session_) {
      batch_.clear();
      taken_ = 0;
      failure = session_->await([this] { return !inbox_->elements.empty() || inbox_->is_closed; },
                                deadline_after(timeout));
      if (!failure) return std::nullopt;
      session_->update([this] { batch_.swap(inbox_->elements); });
    }
    if (taken_ < batch_.size()) return std::move(batch_[taken_++]);
    failure = ended();
    return std::nullopt;
  }

 private:
  std::shared_ptr<Session> session_;  ///< Null if the list is all in hand.
  std::shared_ptr<Inbox> inbox_ = std::make_shared<Inbox>();
  std::vector<Value> batch_;
  std::size_t taken_ = 0;
};

}  // namespace

std::unique_ptr<Source> Source::open(const Value& stream, Until until) {
  if (Process* const process = Process::current_for(stream))
    return std::make_unique<ProcessSource>(*process, stream, until);
  return std::make_unique<ThreadSource>(stream, until);
}

}  // namespace kl1::detail
