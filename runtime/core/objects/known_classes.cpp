// The classes whose objects may arrive in messages: append-only, and read without a lock.
#include <array>
#include <atomic>
#include <mutex>

#include "core/term/hashing.hpp"
#include "core/wire.hpp"
#include "kl1/object.hpp"

namespace kl1 {
namespace {

struct KnownClass {
  std::uint64_t hash;
  const ObjectClass* object_class;
};

constexpr std::size_t kMostClasses = 1024;
constinit std::array<KnownClass, kMostClasses> known_classes{};
constinit std::atomic<std::size_t> known_count = 0;
constinit std::mutex known_mutex;

}  // namespace

const ObjectClass* ObjectClass::known_as(std::uint64_t hash) {
  for (const KnownClass& known : std::span(known_classes).first(known_count)) {
    if (known.hash == hash) return known.object_class;
  }
  return nullptr;
}

void ObjectClass::make_known() const {
  const std::lock_guard lock(known_mutex);
  if (known_as(hash_bytes(name_)) != nullptr) return;
  if (known_count == kMostClasses) throw Fault("there are too many classes of object");
  known_classes[known_count] = {hash_bytes(name_), this};
  ++known_count;
}

Word wire::from_class(const ObjectClass& object_class) {
  const std::uint64_t hash = hash_bytes(object_class.name());
  if (ObjectClass::known_as(hash) == nullptr) object_class.make_known();
  return hash;
}

const ObjectClass& wire::to_class(Word word) {
  const ObjectClass* const known = ObjectClass::known_as(word);
  if (known == nullptr) throw Fault("a message from another node has an object of an unknown class");
  return *known;
}

}  // namespace kl1
