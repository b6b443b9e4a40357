#include "data/pool/site.hpp"

namespace kl1::pool {

Site::Site(Node& node, PoolId id, Design design)
    : node_(node),
      dispatcher_(node.service<Dispatcher>()),
      id_(id),
      design_(design),
      terms_(node.heap()),
      // A node that is alone has nothing to keep coherent.
      layout_(design.is_cached && node.node_count() > 1 ? make_cached_layout(*this)
                                                        : make_partitioned_layout(*this)) {
  noted_weight_ = weight();
}

void Site::open(const PoolOptions& options) {
  if (!homes_.empty()) return;
  capacity_ = options.capacity;
  homes_ = options.homes;
  if (!homes_.empty()) return;
  for (std::uint32_t node = 0; node < node_.node_count(); ++node) homes_.push_back(NodeId{node});
}

std::size_t Site::weight() const {
  // A table's values are in the heap, and are taken to be as large as it is.
  constexpr std::size_t kEmptyWeight = 1024;
  return kEmptyWeight + 2 * layout_->bytes();
}

void Site::serve(std::span<const Request> requests) {
  const std::size_t open_before = dispatcher_.open_requests().size();
  layout_->serve(requests);
  const std::size_t misses = dispatcher_.open_requests().size() - open_before;
  counts_.misses += static_cast<std::int64_t>(misses);
  // Without a cache, a miss goes to its home without a look at the table.
  dispatcher_.note_lookups(requests.size() - (design_.is_cached ? 0 : misses));
  review(requests.size(), !requests.empty() && requests.back().key.is_long());
}

void Site::receive(NodeId from, std::span<const Record> records) {
  layout_->receive(from, records);
  dispatcher_.note_lookups(static_cast<std::size_t>(std::ranges::count(records, true, &Record::has_key)));
  review(records.size(), records.back().key.is_long());
}

/// The table is looked at after every few events, and after each if keys may be large.
void Site::review(std::size_t events, bool has_long_key) {
  constexpr std::size_t kPeriod = 16;
  if (unreviewed_ += events; unreviewed_ < kPeriod && !has_long_key) return;
  unreviewed_ = 0;
  grow_if_due();
  note_growth();
}

/// A node whose table is growing answers nobody, so the others soon stop too. Their tables are about as full,
/// and had better grow meanwhile than one after another.
void Site::grow_if_due() {
  constexpr std::size_t kLastShare = 128;
  if (node_.node_count() == 1 || !layout_->is_nearly_full(kLastShare)) return;
  for (std::uint32_t other = 0; other < node_.node_count(); ++other) {
    if (NodeId{other} != node_.id()) dispatcher_.post().send(NodeId{other}, id_, design_, {.kind = kGrowing});
  }
  dispatcher_.post().flush();
  layout_->grow();
}

void Site::grow_with_peer() {
  constexpr std::size_t kEarlyShare = 10;
  if (layout_->is_nearly_full(kEarlyShare)) layout_->grow();
}

void Site::note_growth() {
  const std::size_t before = std::exchange(noted_weight_, weight());
  if (noted_weight_ > before) node_.service<Lifetimes>().note_growth(noted_weight_ - before);
}

}  // namespace kl1::pool
