// Where a paged stack keeps the pages that are not in its frames: on other nodes, outside their heaps.
#pragma once

#include <span>
#include <vector>

#include "kl1/node.hpp"
#include "network/lifetimes.hpp"
#include "paging/pager.hpp"

namespace kl1::paging {

/// The owner's end.
class Backing {
 public:
  /// A page lives on one of `nodes`, by its number.
  Backing(Node& node, PartId stack, std::vector<NodeId> nodes)
      : node_(node), stack_(stack), nodes_(std::move(nodes)) {}
  static void add_protocols(Library& library);

  void write(Page page, std::vector<Word> words);
  /// The words, if they are on this node. If not it asks for them, and Stack::receive_page() follows.
  const std::vector<Word>* read(Page page);
  void forget(Page page);

  /// Whether so much is on its way that the owner should wait.
  [[nodiscard]] bool is_congested() const { return unconfirmed_words_ > kWindowWords; }
  void confirm(std::size_t words) { unconfirmed_words_ -= std::min(words, unconfirmed_words_); }

 private:
  static constexpr std::size_t kWindowWords = std::size_t{1} << 17;

  [[nodiscard]] NodeId home_of(Page page) const { return nodes_[page % nodes_.size()]; }

  Node& node_;
  PartId stack_;
  std::vector<NodeId> nodes_;
  tsl::robin_map<Page, std::vector<Word>> own_pages_;
  std::size_t unconfirmed_words_ = 0;
};

}  // namespace kl1::paging
