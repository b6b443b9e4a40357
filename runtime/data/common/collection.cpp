// A `do` that has to wait keeps its place, so its earlier messages do not run again when it is retried.
#include "data/common/collection.hpp"

#include "kl1/inspect.hpp"

namespace kl1 {

const Operations& Collection::common_messages() {
  static const Operations kMessages{{"do", "?", [](Call& call) {
                                       auto& self = call.receiver<Collection>();
                                       self.unfinished_lists_.push_back(self.terms().hold(call[0]));
                                       return Progress::done();
                                     }}};
  return kMessages;
}

Progress Collection::receive(Node& node, Term message) {
  if (unfinished_lists_.empty()) {
    const Progress progress = messages_.dispatch(node, message, *this);
    if (unfinished_lists_.empty()) return progress;
  }
  return run_unfinished_lists(node);
}

Progress Collection::run_unfinished_lists(Node& node) {
  while (!unfinished_lists_.empty()) {
    const std::size_t innermost = unfinished_lists_.size() - 1;
    const Term rest = terms().get(unfinished_lists_[innermost]).deref();
    if (rest.is_variable()) return Progress::wait(rest);
    if (rest.is_nil()) {
      terms().take(unfinished_lists_[innermost]);
      unfinished_lists_.pop_back();
      continue;
    }
    if (!rest.is_list()) throw Fault(describe(node.heap(), rest) + " is not a list of messages");
    const Term message = rest.head().deref();
    if (message.is_variable()) return Progress::wait(message);
    if (const Progress progress = messages_.dispatch(node, message, *this); !progress.is_done())
      return progress;
    terms().replace(unfinished_lists_[innermost], rest.tail());
  }
  return Progress::done();
}

void start_consumer(Node& node, std::unique_ptr<Consumer> consumer, Term stream) {
  Consumer& started = *consumer;
  node.heap().adopt(std::move(consumer));
  started.attach(node, stream);
}

}  // namespace kl1
