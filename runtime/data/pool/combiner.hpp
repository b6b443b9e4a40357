// Merges a client's updates of one key by integers, so that one request goes to the pool for many.
//
// A key's pending update is passed on before any other request of that client on the key. Combining costs a
// second table, so it pauses for a client whose keys seldom repeat.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "data/pool/entry_table.hpp"
#include "data/pool/request.hpp"

namespace kl1::pool {

class Site;

/// One client's pending updates.
struct PendingUpdates {
  /// Each payload is an integer term, with its verb in the bits that an integer has clear.
  EntryTable<OneWord> table;
  std::size_t merged = 0;   ///< The requests that have gone into the table since it was last flushed.
  std::size_t to_pass = 0;  ///< How many more go straight to the pool.
  std::optional<std::size_t> position;  ///< In the combiner's list of clients, if it is there.
};

class Combiner {
 public:
  /// Keeps the requests that can be merged, and has the site serve the others.
  void serve(Site& site, std::span<Request> requests);
  /// Passes on all of a client's updates.
  void flush(Client& client);
  void flush_all();

  void trace(Tracer& tracer);
  [[nodiscard]] bool has_updates() const { return !clients_.empty(); }
  [[nodiscard]] std::size_t keys() const { return keys_; }

 private:
  void serve_run(Client& client, std::span<Request> requests);
  void pass_on(Client& client, const KeyView& key, Word update);
  void empty_table(Client& client);

  std::vector<Client*> clients_;  ///< Those that may have updates.
  std::vector<Request> passed_;
  std::size_t keys_ = 0;
};

}  // namespace kl1::pool
