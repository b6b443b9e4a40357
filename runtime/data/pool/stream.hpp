// Reads one client's stream of requests.
#pragma once

#include <array>
#include <memory>

#include "data/pool/site.hpp"
#include "data/pool/survey.hpp"

namespace kl1::pool {

class Stream final : public Client {
 public:
  Stream(Site& site, Term anchor) : Client(site, anchor), dispatcher_(site.dispatcher()) {}

  /// Starts reading, once the current goal's earlier wakes have run.
  void start(Term requests);

  // These two move `rest` past the messages that they read, and take those off `budget`.

  /// Adds the keyed requests that are ready to the dispatcher's group.
  void gather(Term& rest, std::size_t& budget);
  /// Reads until the stream ends or its goal suspends, and gives true if it had to stop before that.
  bool read_on(Term& rest, std::size_t& budget);

  [[nodiscard]] std::string_view name() const override { return "pool"; }
  [[nodiscard]] bool must_be_closed() const override { return false; }
  /// For any message but a keyed request that is ready.
  Progress receive(Node& node, Term message) override;
  Progress close(Node& node) override;

 private:
  static void resume(abi::Registers* registers, Word handle, Word rest, Word /*unused*/, Word /*unused*/,
                     Word /*unused*/);
  static const Predicate kReading;
  static const Predicate kIdle;

  struct OldTail {
    std::uint64_t full_collections;
    std::size_t requests_since = 0;
  };

  void run(Term rest);
  void note_old_tail();
  void weigh_old_tail(std::size_t requests);
  Goal& goal(const Predicate& predicate, Term rest);
  bool learn_verb(Functor functor);
  bool try_to_add(Term message);
  bool try_to_spell(Term message, KeyView& key);
  bool read_one(Term& rest, std::size_t& budget);

  static Progress refuse_addend(Call& call);
  Progress await_effects();
  Progress survey(Call& call, Verb verb, bool is_local);
  Progress sync(Call& call);
  Progress home(Call& call);
  Progress stats(Call& call);

  Dispatcher& dispatcher_;
  Functor last_functor_ = Functor::from_bits(0);
  Verb last_verb_{};
  /// A stream that is opened for a few requests never waits for them to gather.
  std::size_t requests_at_once_ = 32;
  std::optional<OldTail> old_tail_;
  KeyMaker keys_;
  std::unique_ptr<Survey> survey_;  ///< A whole-pool request comes again after each wait.
};

}  // namespace kl1::pool
