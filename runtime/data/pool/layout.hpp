// Where a pool keeps its entries: one node's part of that.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "data/pool/record.hpp"

namespace kl1::pool {

class Site;

/// A key that has its home here. Without a value it may be absent, and only a keyed request can tell.
struct Finding {
  KeyView key;
  MaybeTerm value;
};

class Layout {
 public:
  virtual ~Layout() = default;

  /// Answers each request, now or later. It may reorder the requests on different keys.
  virtual void serve(std::span<const Request> requests) = 0;
  virtual void receive(NodeId from, std::span<const Record> records) = 0;

  /// Lists the keys that have their home here, as `verb` would see them, in no order. For Empty, the keys
  /// that are surely present are not listed but counted, and it gives that count. Valid until the next
  /// change.
  virtual std::size_t survey(Verb verb, std::vector<Finding>& findings) = 0;
  /// Deletes the keys that a survey for GetAll has just given with values.
  virtual void delete_found() {}

  /// As for EntryTable.
  [[nodiscard]] virtual bool is_nearly_full(std::size_t share) const = 0;
  virtual void grow() = 0;

  /// A key in both the cache and the directory counts twice. It may take a pass over the table.
  [[nodiscard]] virtual std::size_t entries() = 0;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
};

/// A coherent cache on every node, and a directory at each key's home.
std::unique_ptr<Layout> make_cached_layout(Site& site);
/// Each entry at its home, and nowhere else.
std::unique_ptr<Layout> make_partitioned_layout(Site& site);

}  // namespace kl1::pool
