#include "pool/handle.hpp"

#include <algorithm>
#include <array>

#include "kl1/inspect.hpp"

namespace kl1::pool {
namespace {

enum Field : std::uint8_t { kId, kDesign, kCapacity, kHomes, kAnchor, kFieldCount };

class HandleClass final : public ObjectClass {
 public:
  constexpr HandleClass() : ObjectClass("pool", kFieldCount) {}

  Contents contents(Heap& /*heap*/, Term object) const override {
    return {{object.cells() + 1, kAnchor}, {}};
  }
  Contents cargo(Heap& /*heap*/, Term object) const override {
    return {{object.cells() + 1, kFieldCount}, {}};
  }
  /// One that comes out of a key has no anchor.
  Term rebuild(Heap& heap, const Contents& contents) const override {
    std::array<Term, kFieldCount> fields;
    if (contents.terms.size() != kAnchor && contents.terms.size() != kFieldCount) refuse_contents();
    std::ranges::copy(contents.terms, fields.begin());
    return make(heap, fields);
  }
};

constexpr HandleClass kHandleClass;

}  // namespace

const ObjectClass& Handle::object_class() { return kHandleClass; }

Term Handle::to_term(Heap& heap) const {
  const auto integer = [](auto number) { return Term::integer(static_cast<std::int64_t>(number)); };
  std::vector<Term> homes;
  std::ranges::transform(options.homes, std::back_inserter(homes), integer);
  return kHandleClass.make(heap, std::array{integer(id), integer(options.design.bits()),
                                            integer(options.capacity), heap.list(homes), anchor});
}

Handle Handle::from_term(Node& node, Term term) {
  if (!kHandleClass.is_class_of(term))
    throw Fault(describe(node.heap(), term) + " is not a pool made by pool:new");
  const std::span<const Term> fields = kHandleClass.cargo(node.heap(), term).terms;
  const auto number = [](Term field) { return static_cast<Word>(field.deref().as_integer()); };
  Handle handle{PoolId{number(fields[kId])},
                {Design::from_bits(number(fields[kDesign])), number(fields[kCapacity])},
                fields[kAnchor]};
  std::vector<NodeId>& homes = handle.options.homes;
  for (Term rest = fields[kHomes].deref(); rest.is_list(); rest = rest.tail().deref()) {
    if (number(rest.head()) >= node.node_count() || homes.size() == node.node_count())
      kHandleClass.refuse_contents();
    homes.push_back(static_cast<NodeId>(number(rest.head())));
  }
  return handle;
}

}  // namespace kl1::pool
