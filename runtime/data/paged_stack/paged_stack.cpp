// pool:paged_stack/2, and the consumer that reads its requests.
#include "data/common/answers.hpp"
#include "data/common/collection.hpp"
#include "data/common/predicates.hpp"
#include "data/paged_stack/stack.hpp"
#include "library/builtins/options.hpp"

namespace kl1::paging {
namespace {

class StackStream final : public Consumer {
 public:
  StackStream(Heap& heap, Stack& stack, Term anchor)
      : Consumer(heap), stack_(stack), anchor_(terms().hold(anchor)) {}

  [[nodiscard]] std::string_view name() const override { return "paged_stack"; }
  [[nodiscard]] bool must_be_closed() const override { return false; }

  Progress receive(Node& node, Term message) override {
    static const Operations kRequests{
        {"put", "?", [](Call& call) { return stack_of(call).push(call[0]); }},
        {"get", "?", get},
        {"peek", "i?", peek},
        {"get_if_any", "?", get_if_any},
        {"empty", "?", [](Call& call) { return call.answer(0, yes_or_no(stack_of(call).size() == 0)); }},
        {"stats", "?", [](Call& call) { return call.answer(0, stack_of(call).stats()); }},
    };
    return kRequests.dispatch(node, message, *this);
  }

  /// The pages may be many, so they go now, and not at the next collection.
  Progress close(Node& node) override {
    node.service<Lifetimes>().cut_loose(terms().take(anchor_));
    return Progress::done();
  }

 private:
  static Stack& stack_of(const Call& call) { return call.receiver<StackStream>().stack_; }

  static Progress get(Call& call) {
    if (stack_of(call).size() == 0) throw Fault("the paged_stack is empty");
    Term element;
    const Progress progress = stack_of(call).pop(element);
    return progress.is_done() ? call.answer(0, element) : progress;
  }

  static Progress get_if_any(Call& call) {
    if (stack_of(call).size() == 0) return call.answer(0, if_any(call.heap(), std::nullopt));
    Term element;
    const Progress progress = stack_of(call).pop(element);
    return progress.is_done() ? call.answer(0, if_any(call.heap(), element)) : progress;
  }

  static Progress peek(Call& call) {
    Stack& stack = stack_of(call);
    const auto depth = static_cast<std::size_t>(call.integer(0));
    if (depth >= stack.size())
      throw Fault("the top is at depth 0, and the paged_stack's size is " + std::to_string(stack.size()));
    Term element;
    const Progress progress = stack.peek(depth, element);
    return progress.is_done() ? call.answer(1, element) : progress;
  }

  Stack& stack_;
  Held anchor_;
};

StackOptions parse_options(Node& node, std::span<const Term> terms) {
  constexpr std::size_t kLargestPage = std::size_t{1} << 20;
  constexpr std::size_t kMostFrames = std::size_t{1} << 16;
  StackOptions options;
  for (const Term term : terms) {
    const Option option(node, term, {"page", "frames", "policy", "backing"});
    if (option.name() == "page") options.page = option.count(1, kLargestPage);
    if (option.name() == "frames") options.frames = option.count(1, kMostFrames);
    if (option.name() == "policy")
      options.policy = static_cast<Policy>(option.index({"mtsra", "lru", "fifo"}));
    if (option.name() == "backing") options.backing = option.nodes();
  }
  if (!options.backing.empty()) return options;
  for (std::uint32_t other = 0; other < node.node_count(); ++other) {
    if (NodeId{other} != node.id() || node.node_count() == 1) options.backing.push_back(NodeId{other});
  }
  return options;
}

Progress open_stack(Call& call) {
  Node& node = call.node();
  if (const Progress ground = await_ground(node, call[0]); !ground.is_done()) return ground;
  const StackOptions options = parse_options(node, call.list(0));
  auto& lifetimes = node.service<Lifetimes>();
  const auto [id, anchor] = lifetimes.make_anchor();
  Stack& stack = lifetimes.obtain<Stack>(id, node, id, options);
  start_consumer(node, std::make_unique<StackStream>(call.heap(), stack, anchor), call[1]);
  return Progress::done();
}

}  // namespace
}  // namespace kl1::paging

namespace kl1 {

void add_paged_stack(Library& library) {
  library.add("pool", {{"paged_stack", "l?", paging::open_stack}});
  paging::Backing::add_protocols(library);
}

}  // namespace kl1
