// A handle's fields are integers and a list of them, so the default way of sending an object suits it.
#include "pool/handle.hpp"

#include <array>

#include "kl1/inspect.hpp"

namespace kl1::pool {
namespace {

enum Field : std::uint8_t { kId, kDirectoryCache, kMoveOwnership, kCapacity, kDirectories, kFieldCount };

class HandleClass final : public ObjectClass {
 public:
  constexpr HandleClass() : ObjectClass("pool", kFieldCount) {}
};

constexpr HandleClass kHandleClass;

}  // namespace

const ObjectClass& Handle::object_class() { return kHandleClass; }

Term Handle::to_term(Heap& heap) const {
  std::vector<Term> directories;
  directories.reserve(options.directories.size());
  for (const NodeId node : options.directories)
    directories.push_back(Term::integer(static_cast<std::int64_t>(node)));

  std::array<Term, kFieldCount> fields;
  fields[kId] = Term::integer(static_cast<std::int64_t>(id));
  fields[kDirectoryCache] = Term::integer(options.protocol.directory_cache ? 1 : 0);
  fields[kMoveOwnership] = Term::integer(options.protocol.move_ownership ? 1 : 0);
  fields[kCapacity] =
      options.capacity ? Term::integer(static_cast<std::int64_t>(*options.capacity)) : Term::nil();
  fields[kDirectories] = heap.list(directories);
  return kHandleClass.make(heap, fields);
}

Handle Handle::from_term(Heap& heap, Term term) {
  if (!kHandleClass.is_class_of(term)) throw Fault(describe(heap, term) + " is not a pool made by pool:new");
  const std::span<const Term> fields = kHandleClass.contents(heap, term).terms;
  Handle handle{.id = PoolId{static_cast<std::uint64_t>(fields[kId].as_integer())}};
  handle.options.protocol = {.directory_cache = fields[kDirectoryCache].as_integer() != 0,
                             .move_ownership = fields[kMoveOwnership].as_integer() != 0};
  if (fields[kCapacity].is_integer()) handle.options.capacity = fields[kCapacity].as_integer();
  for (Term rest = fields[kDirectories].deref(); rest.is_list(); rest = rest.tail().deref()) {
    handle.options.directories.push_back(
        NodeId{static_cast<std::uint32_t>(rest.head().deref().as_integer())});
  }
  return handle;
}

}  // namespace kl1::pool
