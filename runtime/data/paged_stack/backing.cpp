// Every message starts with the stack's number. A page is words that only its owner reads.
#include "data/paged_stack/backing.hpp"

#include "core/heap/limits.hpp"
#include "data/paged_stack/stack.hpp"
#include "network/network.hpp"

namespace kl1::paging {
namespace {

/// What a message counts for in the window, besides its page.
constexpr std::size_t kMessageWords = 32;

/// One node's pages of another's stack.
struct Shelf final : Part {
  tsl::robin_map<Page, std::vector<Word>> pages;
};

Shelf& shelf_of(Node& node, Word stack) { return node.service<Lifetimes>().obtain<Shelf>(PartId{stack}); }

void send(Node& node, NodeId to, const Protocol& protocol, Word stack, Word number,
          std::span<const Word> page = {}) {
  node.service<Network>().compose(to, protocol).word(stack).word(number).words(page).send();
}

void receive_receipt(Node& node, IncomingMessage& message) {
  auto* const stack = node.service<Lifetimes>().find<Stack>(PartId{message.word()});
  const Word words = message.word();
  if (stack != nullptr) stack->backing().confirm(words);
}

void receive_page(Node& node, IncomingMessage& message) {
  auto* const stack = node.service<Lifetimes>().find<Stack>(PartId{message.word()});
  const Page page = message.word();
  if (stack == nullptr) wire::malformed();
  stack->receive_page(page, message.rest());
}

constexpr Protocol kReceipt{"page_receipt", receive_receipt};
constexpr Protocol kPageIn{"page_in", receive_page};

void receive_write(Node& node, IncomingMessage& message) {
  const Word stack = message.word();
  const Page page = message.word();
  const std::span<const Word> words = message.rest();
  require_memory(words.size_bytes());
  shelf_of(node, stack).pages[page].assign(words.begin(), words.end());
  send(node, message.sender(), kReceipt, stack, words.size() + kMessageWords);
}

void receive_read(Node& node, IncomingMessage& message) {
  const Word stack = message.word();
  const Page page = message.word();
  send(node, message.sender(), kPageIn, stack, page, shelf_of(node, stack).pages[page]);
}

void receive_forget(Node& node, IncomingMessage& message) {
  Shelf& shelf = shelf_of(node, message.word());
  shelf.pages.erase(message.word());
}

constexpr Protocol kPageOut{"page_out", receive_write};
constexpr Protocol kRead{"page_read", receive_read};
constexpr Protocol kForget{"page_forget", receive_forget, false};

}  // namespace

void Backing::add_protocols(Library& library) {
  for (const Protocol* protocol : {&kPageOut, &kReceipt, &kRead, &kPageIn, &kForget}) library.add(*protocol);
}

void Backing::write(Page page, std::vector<Word> words) {
  if (home_of(page) == node_.id()) {
    require_memory(std::span(words).size_bytes());
    own_pages_[page] = std::move(words);
    return;
  }
  unconfirmed_words_ += words.size() + kMessageWords;
  send(node_, home_of(page), kPageOut, static_cast<Word>(stack_), page, words);
}

const std::vector<Word>* Backing::read(Page page) {
  if (home_of(page) == node_.id()) return &own_pages_.at(page);
  send(node_, home_of(page), kRead, static_cast<Word>(stack_), page);
  return nullptr;
}

void Backing::forget(Page page) {
  if (home_of(page) != node_.id())
    return send(node_, home_of(page), kForget, static_cast<Word>(stack_), page);
  own_pages_.erase(page);
}

}  // namespace kl1::paging
