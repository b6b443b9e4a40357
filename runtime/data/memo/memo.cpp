// The module `memo`: results of a predicate, frozen in one cache that the nodes of a process share.
#include "kl1/memo.hpp"

#include <array>

#include "core/heap/limits.hpp"
#include "core/scheduler/commons.hpp"
#include "data/common/key.hpp"
#include "data/common/predicates.hpp"
#include "library/builtins/code.hpp"
#include "library/builtins/counts.hpp"
#include "library/builtins/options.hpp"
#include "library/builtins/sequel.hpp"
#include "network/anchored_class.hpp"
#include "network/freezer.hpp"
#include "network/lifetimes.hpp"

namespace kl1::memo {
namespace {

/// A handle has all that a node needs to make its part.
enum Field : std::uint8_t { kId, kSize, kSlots, kPolicy, kCopies, kModule, kName, kAnchor, kFieldCount };
constexpr AnchoredClass kHandle("memo", kFieldCount);
constexpr std::size_t kLargestSize = std::size_t{1} << 24;

/// Keys that are chosen to collide can only push each other out, so the hash need not be secret.
struct KeyHash {
  std::size_t operator()(const KeyView& key) const {
    if (key.is_atomic() && key.atomic().is_integer())
      return static_cast<std::size_t>(key.atomic().as_integer());
    return key.placement_hash();
  }
};

using Results = Cache<Key, std::vector<Word>, KeyHash, KeyEqual>;

class Memo final : public Part {
 public:
  Memo(Node& node, std::span<const Term> fields)
      : node_(node),
        results_(node.commons().share<Results>(static_cast<std::uint64_t>(to_part_id(fields[kId])),
                                               options(fields))),
        function_(find_function(node, fields[kModule], fields[kName])),
        copies_(fields[kCopies] != Term()),
        freezer_(node.heap()) {}

  static Memo& of(const Call& call) {
    const std::span<const Term> fields = kHandle.fields_of(call.heap(), call[0]);
    return call.node().service<Lifetimes>().obtain<Memo>(to_part_id(fields[kId]), call.node(), fields);
  }

  Progress call(const Call& call) {
    const std::optional<KeyView> key = keys_.make(call.heap(), call[1]);
    if (!key) return await_ground(node_, call[1]);
    if (copies_) {
      if (const auto words = results_->find(*key)) return call.answer(2, thaw(*words));
    } else {
      if (const auto words = results_->find_locked(*key)) return call.answer(2, thaw(*words));
    }
    // The caller's variable may be bound already, and must not decide what the others get.
    const Term value = call.heap().variable();
    node_.schedule(node_.make_goal(function_, {call[1], value}));
    finish_later(call, value, [](const Call& rest) { of(rest).remember(rest); });
    return Progress::done();
  }

  Progress stats(const Call& call) {
    const Counts counts = results_->counts();
    return call.answer(
        1, list_counts(call.heap(),
                       {{"hits", counts.hits}, {"misses", counts.misses}, {"entries", counts.entries}}));
  }

 private:
  static Options options(std::span<const Term> fields) {
    const auto number = [fields](Field field) {
      return static_cast<std::size_t>(fields[field].as_integer());
    };
    if (number(kSize) > kLargestSize) kHandle.refuse_contents();
    // The slots are made at once.
    constexpr std::size_t kSlotBytes = 192;
    require_memory(kSlotBytes *
                   (number(kSlots) != 0 ? std::min(number(kSlots), number(kSize)) : number(kSize) / 8));
    return {number(kSize), number(kSlots), static_cast<Policy>(number(kPolicy))};
  }

  Term thaw(std::span<const Word> words) {
    Term value;
    freezer_.thaw(words, {&value, 1});
    return value;
  }

  void remember(const Call& call) {
    const Term value = call[3];
    std::vector<Term> bound_to_node;
    std::vector<Word> words = freezer_.freeze({&value, 1}, bound_to_node);
    require_memory(std::span(words).size_bytes());
    if (bound_to_node.empty())
      results_->insert(Key(keys_.make(call.heap(), call[1]).value()), std::move(words));
    call.give(2, value);
  }

  Node& node_;
  std::shared_ptr<Results> results_;
  const Predicate& function_;
  bool copies_;
  KeyMaker keys_;
  Freezer freezer_;
};

Progress make_memo(Call& call) {
  Node& node = call.node();
  if (const Progress ground = await_ground(node, call[0]); !ground.is_done()) return ground;
  Options options;
  bool copies = false;
  for (const Term term : call.list(0)) {
    const Option option(node, term, {"size", "slots", "policy", "result"});
    if (option.name() == "size") options.size = option.count(1, kLargestSize);
    if (option.name() == "slots") options.slots = option.count(1, kLargestSize);
    if (option.name() == "policy")
      options.policy = static_cast<Policy>(option.index({"lru", "frq", "cwc", "rnd"}));
    if (option.name() == "result") copies = option.choice({"lock", "copy"}) == "copy";
  }
  const auto [module, name] = name_of_function(call.heap(), call[1]);
  const auto integer = [](auto number) { return Term::integer(static_cast<std::int64_t>(number)); };
  const auto [id, anchor] = node.service<Lifetimes>().make_anchor();
  const std::array<Term, kFieldCount> fields{to_term(id),
                                             integer(options.size),
                                             integer(options.slots),
                                             integer(options.policy),
                                             integer(copies),
                                             module,
                                             name,
                                             anchor};
  return call.answer(2, kHandle.make(call.heap(), fields));
}

}  // namespace
}  // namespace kl1::memo

namespace kl1 {

void add_memo(Library& library) {
  using memo::Memo;
  memo::kHandle.make_known();
  library.add("memo", {{"new", "l+?", memo::make_memo},
                       {"call", "++?", [](Call& call) { return Memo::of(call).call(call); }},
                       {"stats", "+?", [](Call& call) { return Memo::of(call).stats(call); }}});
}

}  // namespace kl1
