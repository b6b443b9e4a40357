#include "data/pool/handle.hpp"

#include <algorithm>
#include <array>

#include "network/anchored_class.hpp"

namespace kl1::pool {
namespace {

enum Field : std::uint8_t { kId, kDesign, kCapacity, kHomes, kAnchor, kFieldCount };

constexpr AnchoredClass kHandleClass("pool", kFieldCount);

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
  const std::span<const Term> fields = kHandleClass.fields_of(node.heap(), term);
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
