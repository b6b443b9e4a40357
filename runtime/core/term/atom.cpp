// The atom table: append-only, and read without a lock.
#include <tsl/robin_map.h>

#include <array>
#include <atomic>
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

class AtomTable {
 public:
  struct Entry {
    std::string name;
    std::uint64_t hash = 0;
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
    entry = {std::string(name), hash_bytes(name)};
    ++count_;
    return entry;
  }

  std::mutex mutex_;
  tsl::robin_map<std::string_view, Word, NameHash> by_name_;
  std::atomic<std::size_t> count_ = 0;
  Chunk* chunks_[kMaxAtoms / kChunk];  // Left uninitialised, so that its pages cost nothing until used.
};

AtomTable& table() {
  // Never destroyed: other threads may use atoms while the process exits.
  static auto* const atoms = new AtomTable;
  return *atoms;
}

}  // namespace

Word name_hash_byte(std::string_view name) {
  return name == "[]" ? 0 : hash_bytes(name) >> abi::kNameHashShift;
}

Atom Atom::named(std::string_view name) { return Atom(table().intern(name)); }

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
