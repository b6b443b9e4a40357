// The atom table: append-only, and read without a lock.
#include <tsl/robin_map.h>

#include <array>
#include <atomic>
#include <climits>
#include <deque>
#include <mutex>
#include <string>

#include "core/heap/limits.hpp"
#include "core/term/atom_table.hpp"
#include "core/term/hashing.hpp"
#include "core/term/secret_hash.hpp"
#include "kl1/error.hpp"
#include "kl1/term.hpp"

namespace kl1 {
namespace {

struct NameHash {
  std::size_t operator()(std::string_view name) const { return SecretHash::of_bytes(name); }
};

constexpr std::uint64_t order_key_of(std::string_view name) {
  std::uint64_t key = 0;
  for (std::size_t index = 0; index < sizeof key; ++index)
    key = (key << CHAR_BIT) | (index < name.size() ? static_cast<unsigned char>(name[index]) : 0U);
  return key;
}

class AtomTable {
 public:
  Word intern(std::string_view name) {
    const std::lock_guard lock(mutex_);
    if (const auto found = by_name_.find(name); found != by_name_.end()) return found->second;
    if (count_ == kMaxAtoms) throw Fault("the atom table is full");
    require_memory(name.size());
    if (count_ % kAtomsInChunk == 0) later_atom_chunks[count_ / kAtomsInChunk] = new AtomChunk;
    const std::string_view kept = names_.emplace_back(name);
    atom_entry(count_) = {kept, hash_bytes(name), order_key_of(name)};
    const Word bits =
        (name_hash_byte(name) << abi::kNameHashShift) | (count_ << abi::kIntegerShift) | abi::kAtomBits;
    by_name_.emplace(kept, bits);
    ++count_;
    return bits;
  }

  [[nodiscard]] std::size_t size() const { return count_; }

 private:
  std::mutex mutex_;
  std::deque<std::string> names_;
  tsl::robin_map<std::string_view, Word, NameHash> by_name_{{"[]", abi::kNil}};
  std::atomic<std::size_t> count_ = 2;
};

AtomTable& table() {
  // Never destroyed: other threads may use atoms while the process exits.
  static auto* const atoms = new AtomTable;
  return *atoms;
}

}  // namespace

// The second is the name of tuples, which no lookup finds.
constinit AtomChunk first_atom_chunk{
    {{"[]", hash_bytes("[]"), 0}, {"{}", hash_bytes("{}"), order_key_of("{}")}}};
AtomChunk* later_atom_chunks[kMaxAtoms / kAtomsInChunk];

Word name_hash_byte(std::string_view name) {
  return name == "[]" ? 0 : hash_bytes(name) >> abi::kNameHashShift;
}

Atom Atom::named(std::string_view name) {
  // A name that a thread has met lately needs neither the lock nor the slower, secret hash.
  constexpr std::size_t kRecentAtoms = 512;
  thread_local std::array<Word, kRecentAtoms> recent{};
  Word& bits = recent[hash_bytes(name) % kRecentAtoms];
  if (bits == 0 || atom_entry(Atom(bits).number()).name != name) bits = table().intern(name);
  return Atom(bits);
}

bool precedes_by_whole_name(Atom left, Atom right) {
  return !Term(right).is_nil() && (Term(left).is_nil() || left.name() < right.name());
}

bool Atom::exists(Word bits) {
  const std::size_t number = Atom(bits).number();
  if (number <= Atom(abi::kTupleName).number()) return bits == abi::kNil;
  const Word low_bits = (number << abi::kIntegerShift) | abi::kAtomBits;
  return number < table().size() &&
         bits == ((atom_entry(number).hash >> abi::kNameHashShift << abi::kNameHashShift) | low_bits);
}

std::optional<Atom> atom_numbered(std::size_t number) {
  if (number >= table().size()) return std::nullopt;
  const Word hash_byte =
      number > Atom::from_bits(abi::kTupleName).number() ? atom_entry(number).hash >> abi::kNameHashShift : 0;
  return Atom::from_bits((hash_byte << abi::kNameHashShift) | (number << abi::kIntegerShift) |
                         abi::kAtomBits);
}

std::string_view Atom::name() const { return atom_entry(number()).name; }

std::uint64_t Atom::hash() const { return atom_entry(number()).hash; }

}  // namespace kl1
