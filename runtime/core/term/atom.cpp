// The atom table: append-only, and read without a lock.
#include <tsl/robin_map.h>

#include <array>
#include <atomic>
#include <climits>
#include <memory>
#include <mutex>
#include <string>

#include "core/term/atom_numbers.hpp"
#include "core/term/hashing.hpp"
#include "core/term/secret_hash.hpp"
#include "kl1/error.hpp"
#include "kl1/term.hpp"

namespace kl1 {
namespace {

struct NameHash {
  std::size_t operator()(std::string_view name) const { return SecretHash::of_bytes(name); }
};

std::uint64_t order_key_of(std::string_view name) {
  std::uint64_t key = 0;
  for (std::size_t index = 0; index < sizeof key; ++index)
    key = (key << CHAR_BIT) | (index < name.size() ? static_cast<unsigned char>(name[index]) : 0U);
  return key;
}

class AtomTable {
 public:
  struct Entry {
    std::string name;
    std::uint64_t hash = 0;
    std::uint64_t order_key = 0;  ///< The first bytes of the name, which settle most comparisons.
  };

  AtomTable() {
    intern("[]");
    append("{}");  // The name of tuples, which no lookup finds.
  }

  Word intern(std::string_view name) {
    const std::lock_guard lock(mutex_);
    if (const auto found = by_name_.find(name); found != by_name_.end()) return found->second;
    const Word bits =
        (name_hash_byte(name) << abi::kNameHashShift) | (count_ << abi::kIntegerShift) | abi::kAtomBits;
    by_name_.emplace(append(name).name, bits);
    return bits;
  }

  const Entry& operator[](std::size_t number) const { return (*chunks_[number / kChunk])[number % kChunk]; }

  [[nodiscard]] std::size_t size() const { return count_; }

 private:
  static constexpr std::size_t kChunk = std::size_t{1} << 10;
  static constexpr std::size_t kMaxAtoms = std::size_t{1} << 28;
  using Chunk = std::array<Entry, kChunk>;

  const Entry& append(std::string_view name) {
    if (count_ == kMaxAtoms) throw Fault("the atom table is full");
    if (count_ % kChunk == 0) chunks_[count_ / kChunk] = new Chunk;
    Entry& entry = (*chunks_[count_ / kChunk])[count_ % kChunk];
    entry = {std::string(name), hash_bytes(name), count_ == 0 ? 0 : order_key_of(name)};
    ++count_;
    return entry;
  }

  std::mutex mutex_;
  tsl::robin_map<std::string_view, Word, NameHash> by_name_;
  std::atomic<std::size_t> count_ = 0;
  Chunk* chunks_[kMaxAtoms / kChunk];  // Left uninitialised, so that its pages cost nothing until used.
};

[[gnu::always_inline]] inline AtomTable& table() {
  // Never destroyed: other threads may use atoms while the process exits.
  static auto* const atoms = new AtomTable;
  return *atoms;
}

}  // namespace

Word name_hash_byte(std::string_view name) {
  return name == "[]" ? 0 : hash_bytes(name) >> abi::kNameHashShift;
}

Atom Atom::named(std::string_view name) {
  // A name that a thread has met lately needs neither the lock nor the slower, secret hash.
  constexpr std::size_t kRecentAtoms = 512;
  thread_local std::array<Word, kRecentAtoms> recent{};
  Word& bits = recent[hash_bytes(name) % kRecentAtoms];
  if (bits == 0 || table()[Atom(bits).number()].name != name) bits = table().intern(name);
  return Atom(bits);
}

bool precedes(Atom left, Atom right) {
  const AtomTable::Entry& ours = table()[left.number()];
  const AtomTable::Entry& theirs = table()[right.number()];
  if (ours.order_key != theirs.order_key) [[likely]]
    return ours.order_key < theirs.order_key;
  return !Term(right).is_nil() && (Term(left).is_nil() || ours.name < theirs.name);
}

bool Atom::exists(Word bits) {
  const std::size_t number = Atom(bits).number();
  if (number <= Atom(abi::kTupleName).number()) return bits == abi::kNil;
  const Word low_bits = (number << abi::kIntegerShift) | abi::kAtomBits;
  return number < table().size() &&
         bits == ((table()[number].hash >> abi::kNameHashShift << abi::kNameHashShift) | low_bits);
}

std::optional<Atom> atom_numbered(std::size_t number) {
  if (number >= table().size()) return std::nullopt;
  const Word hash_byte =
      number > Atom::from_bits(abi::kTupleName).number() ? table()[number].hash >> abi::kNameHashShift : 0;
  return Atom::from_bits((hash_byte << abi::kNameHashShift) | (number << abi::kIntegerShift) |
                         abi::kAtomBits);
}

std::string_view Atom::name() const { return table()[number()].name; }

std::uint64_t Atom::hash() const { return table()[number()].hash; }

}  // namespace kl1
