// Whoever sends requests to a pool: giving it answers, and counting those that it still waits for.
#pragma once

#include <cstddef>
#include <optional>

#include "core/scheduler/hooks.hpp"
#include "data/pool/combiner.hpp"
#include "data/pool/request.hpp"

namespace kl1::pool {

class Site;

class Client : public Consumer {
 public:
  Client(Site& site, Term anchor);

  /// Among the clients of its site.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] Site& site() const { return site_; }

  /// Binds a request's outputs, given its key's value before it. Ends the run if they do not match.
  [[gnu::always_inline]] void answer(Verb verb, const KeyView& key, Term term, MaybeTerm old) {
    // Whoever asked is about to look at the value.
    __builtin_prefetch(old->cells());
    if (verb == Verb::CarbonCopy)
      return give(term, 1, old ? node_.heap().cons(*old, Term::nil()) : Term::nil());
    if (verb == Verb::Put) return give(term, 2, old ? replaced_ : added_);
    if (!is_update(verb) || (old && needs_old_value(verb, *old))) answer_others(verb, key, term, old);
  }

  /// These count what is yet to be answered.
  void expect_answer() { ++unanswered_; }
  void note_answer() {
    if (--unanswered_ == 0 && is_waiting_) finish_waiting();
  }
  Progress await_answers();

  /// Makes the client, and so its pool, survive a collection.
  void keep_alive(Tracer& tracer) {
    Term copy = handle();
    tracer.trace(copy);
  }

  /// Null until it has made an update that can be merged.
  std::unique_ptr<PendingUpdates>& pending_updates() { return pending_updates_; }

  /// Has each later request served as soon as it is sent.
  void stop_gathering() { may_gather_ = false; }

 protected:
  [[noreturn]] void refuse(Term message, std::string_view why) const { fail(node_, opener_, message, why); }

  Node& node_;
  Site& site_;
  const Predicate* opener_;
  bool may_gather_ = true;

 private:
  [[gnu::always_inline]] void give(Term message, std::size_t index, Term result) {
    const Term output = message.argument(index);
    if (!is_plain(output)) return unify_output(message, output, result);
    *output.cells() = result;
  }
  void unify_output(Term message, Term output, Term result);
  void answer_others(Verb verb, const KeyView& key, Term term, MaybeTerm old);
  void finish_waiting();

  std::uint64_t number_;
  Atom added_;
  Atom replaced_;
  std::size_t unanswered_ = 0;
  bool is_waiting_ = false;
  std::unique_ptr<PendingUpdates> pending_updates_;
  Held gate_;  ///< A variable to bind once nothing is unanswered, if the client is waiting for that.
};

}  // namespace kl1::pool
