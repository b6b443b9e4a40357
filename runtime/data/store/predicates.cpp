// The module `store`.
#include "data/common/predicates.hpp"
#include "data/common/pinned_keys.hpp"
#include "data/store/store.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/sequel.hpp"
#include "network/anchored_class.hpp"

namespace kl1::store {
namespace {

/// Its fields are the store's number and its anchor.
constexpr AnchoredClass kHandle("store", 2);

Store& store_of(const Call& call) {
  const PartId id = to_part_id(kHandle.fields_of(call.heap(), call[0])[0]);
  auto* const store = call.node().service<Lifetimes>().find<Store>(id);
  if (store == nullptr) kHandle.refuse_contents();
  return *store;
}

void throw_if_error(Heap& heap, Term outcome) {
  if (is_string(outcome)) throw Fault(std::string(string_bytes(heap, outcome)));
}

/// The handle is given out only when every node has its part, so no message finds one missing.
Progress make_store(Call& call) {
  Node& node = call.node();
  if (const Progress ground = await_ground(node, call[0]); !ground.is_done()) return ground;
  Settings settings = Settings::parse(node, call.list(0), call[1]);
  auto& lifetimes = node.service<Lifetimes>();
  const auto [id, anchor] = lifetimes.make_anchor();
  const Term outcome = lifetimes.obtain<Store>(id, node, id, std::move(settings)).open();
  const Term handle = kHandle.make(call.heap(), std::array{to_term(id), anchor});
  finish_later(call, call.heap().cons(outcome, handle), [](const Call& rest) {
    throw_if_error(rest.heap(), rest[3].head().deref());
    rest.give(2, rest[3].tail());
  });
  return Progress::done();
}

Progress get(Call& call) {
  Store& store = store_of(call);
  KeyMaker keys;
  const std::optional<KeyView> key = keys.make(call.heap(), call[1]);
  if (!key) return await_ground(call.node(), call[1]);
  // The origin may be given the key long after this, and on any node.
  if (keys.has_left_cargo()) call.node().service<PinnedKeys>().pin(*key, call[1]);
  const Term answer = store.read(*key, call[1]);
  if (!answer.is_variable()) return call.answer(2, answer);
  finish_later(call, answer, [](const Call& rest) {
    throw_if_error(rest.heap(), rest[3]);
    rest.give(2, rest[3]);
  });
  return Progress::done();
}

}  // namespace
}  // namespace kl1::store

namespace kl1 {

void add_store(Library& library) {
  store::kHandle.make_known();
  library.add(store::Store::kProtocol);
  library.add("store",
              {{"new", "lg?", store::make_store},
               {"get", "++?", store::get},
               {"stats", "+?", [](Call& call) { return call.answer(1, store::store_of(call).stats()); }}});
}

}  // namespace kl1
