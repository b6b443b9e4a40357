// A whole-pool request in progress.
//
// Each home reports the keys that it is sure of. For the others the client makes a keyed request, because
// looking through the caches would miss a value in transit.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "data/pool/site.hpp"

namespace kl1::pool {

class Survey {
 public:
  /// `verb` is the keyed request that it amounts to: Empty counts the keys, and CarbonCopy or GetAll lists
  /// them.
  Survey(Client& client, Verb verb, std::span<const NodeId> homes);

  /// Call this again after each wait.
  Progress advance();
  /// These two are for when that is done.
  [[nodiscard]] std::int64_t count() const { return count_; }
  /// Each is `{Key, Value}`. The order is the same in every run on one node, or with one seed.
  std::vector<Term> take_entries();

  /// From a home: a kFound, kPerhaps or kCounted.
  void receive(const Record& record);

 private:
  void push(Held& list, Term element);
  void add_entry(Term key, Term value);
  void ask_about_some();
  void collect_answers();

  Client& client_;
  Heap& heap_;
  Verb verb_;
  std::size_t homes_left_;
  std::size_t slot_;
  std::int64_t count_ = 0;
  Held root_;  ///< In the site's store: keeps the client alive while homes have yet to report.
  // Lists, in the client's store.
  Held entries_;
  Held doubtful_keys_;
  Held requests_;
};

/// Takes a record of the kinds from kSurvey to kCounted.
void receive_for_survey(Site& site, NodeId from, const Record& record);

}  // namespace kl1::pool
