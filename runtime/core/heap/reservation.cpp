#include "core/heap/reservation.hpp"

#include <sys/auxv.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <map>
#include <mutex>
#include <new>
#include <utility>

#include "core/heap/limits.hpp"
#include "core/heap/pages.hpp"

namespace kl1 {
namespace {

constexpr int kHeapMapping = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

/// The reservations that are mapped on demand. The kernel does not know that their addresses are taken.
struct ChosenAddresses {
  std::mutex mutex;
  std::map<Word, Reservation*> by_start;
  bool has_handler = false;
  struct sigaction earlier_handler{};
};

ChosenAddresses& chosen_addresses() {
  // Never destroyed: other threads may use their heaps while the process exits.
  static auto* const chosen = new ChosenAddresses;
  return *chosen;
}

/// The kernel's auxiliary vector lies in the first stack, which is at the top.
Word address_space_end() { return std::bit_ceil(getauxval(AT_RANDOM)); }

/// A small zone grows in small steps, since a process may have hundreds.
std::size_t whole_steps(std::size_t words) {
  constexpr std::size_t kSmallStep = kHugePageWords / 8;
  return words > kHugePageWords / 2 ? whole_huge_pages(words)
                                    : (words + kSmallStep - 1) / kSmallStep * kSmallStep;
}

/// For those of the zone's words from `first` to `end` that lie beyond its ordinary pages.
void prefer_huge_pages(Word* zone, std::size_t first, std::size_t end) {
  first = std::max(first, kHugePageWords);
  if (first < end) madvise(zone + first, (end - first) * abi::kWordBytes, MADV_HUGEPAGE);
}

void pass_fault_on(const struct sigaction& earlier, int signal, siginfo_t* details, void* context) {
  if (earlier.sa_handler == SIG_DFL || earlier.sa_handler == SIG_IGN) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  } else if ((earlier.sa_flags & SA_SIGINFO) != 0) {
    earlier.sa_sigaction(signal, details, context);
  } else {
    earlier.sa_handler(signal);
  }
}

}  // namespace

std::size_t Reservation::most_words() {
#if defined(__SANITIZE_THREAD__) || defined(__SANITIZE_ADDRESS__)
  // ThreadSanitizer leaves a process little more, and both keep a shadow of what is mapped.
  return (std::size_t{512} << 30) / abi::kWordBytes;
#else
  return address_space_end() / 8 / abi::kWordBytes;
#endif
}

Reservation::Reservation(std::size_t words, Refusal refusal)
    : words_(words + kHugePageWords), refusal_(std::move(refusal)) {
  void* const whole = are_mappings_limited() ? MAP_FAILED
                                             : mmap(nullptr, words_ * abi::kWordBytes, PROT_READ | PROT_WRITE,
                                                    kHeapMapping, -1, 0);
  // A kernel that never overcommits memory also refuses.
  is_on_demand_ = whole == MAP_FAILED;
  if (is_on_demand_) {
    choose_addresses();
  } else {
    start_ = static_cast<Word*>(whole);
  }
}

Reservation::~Reservation() {
  if (!is_on_demand_) {
    munmap(start_, words_ * abi::kWordBytes);
    return;
  }
  empty();
  const std::lock_guard lock(chosen_addresses().mutex);
  chosen_addresses().by_start.erase(reinterpret_cast<Word>(start_));
}

/// Takes the first gap between three eighths and five eighths of the address space. Executables start at two
/// thirds or near zero. Other mappings start at the top, or with an unlimited stack at a sixth or a third.
void Reservation::choose_addresses() {
  ChosenAddresses& chosen = chosen_addresses();
  const std::lock_guard lock(chosen.mutex);
  const Word eighth = address_space_end() / 8;
  Word start = 3 * eighth;
  for (const auto& [taken, other] : chosen.by_start) {
    if (start + words_ * abi::kWordBytes <= taken) break;
    start = taken + other->words_ * abi::kWordBytes;
  }
  if (start + words_ * abi::kWordBytes > 5 * eighth) throw std::bad_alloc();
  chosen.by_start.emplace(start, this);
  start_ = reinterpret_cast<Word*>(start);

  if (std::exchange(chosen.has_handler, true)) return;
  struct sigaction action{};
  action.sa_sigaction = handle_fault;
  // The handler may throw, which would leave the signal blocked.
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
  sigaction(SIGSEGV, &action, &chosen.earlier_handler);
}

Word* Reservation::add_zone(std::size_t words) {
  Word* const start = zones_.empty() ? next_huge_page(start_) : zones_.back().start + zones_.back().words;
  zones_.push_back({start, words});
  if (!is_on_demand_) prefer_huge_pages(start, 0, words);
  return start;
}

bool Reservation::map(Word* start, std::size_t words) {
  Zone& zone = *std::ranges::find(zones_, start, &Zone::start);
  if (words <= zone.covered) return true;
  if (words > zone.words) return false;
  words = whole_steps(words);
  Word* const wanted = start + zone.covered;
  const std::size_t bytes = (words - zone.covered) * abi::kWordBytes;
  void* const mapped = mmap(wanted, bytes, PROT_READ | PROT_WRITE, kHeapMapping | MAP_FIXED_NOREPLACE, -1, 0);
  if (mapped != wanted) {
    // A kernel older than 4.17 takes the address only as a hint.
    if (mapped != MAP_FAILED) munmap(mapped, bytes);
    return false;
  }
  prefer_huge_pages(start, std::exchange(zone.covered, words), words);
  return true;
}

void Reservation::uncover(Word* start, std::size_t words) {
  if (!is_on_demand_) return;
  Zone& zone = *std::ranges::find(zones_, start, &Zone::start);
  words = whole_steps(words);
  if (words < zone.covered && munmap(start + words, (zone.covered - words) * abi::kWordBytes) == 0)
    zone.covered = words;
}

void Reservation::empty() {
  if (!is_on_demand_) release_pages(start_, start_ + words_);
  for (const Zone& zone : zones_) uncover(zone.start, 0);
}

bool Reservation::cover_overrun(const Word* address) {
  for (const Zone& zone : zones_) {
    if (address < zone.start + zone.covered || address >= zone.start + zone.words) continue;
    if (!map(zone.start, static_cast<std::size_t>(address - zone.start) + 1))
      refusal_(zone.start + zone.covered);
    return true;
  }
  return false;
}

/// Only the heap's own thread overruns a zone, and never inside the C library, so this may lock and allocate.
void Reservation::handle_fault(int signal, siginfo_t* details, void* context) {
  ChosenAddresses& chosen = chosen_addresses();
  const Word address = reinterpret_cast<Word>(details->si_addr);
  const int earlier_errno = errno;
  Reservation* owner = nullptr;
  if (details->si_code == SEGV_MAPERR) {
    const std::lock_guard lock(chosen.mutex);
    if (auto found = chosen.by_start.upper_bound(address); found != chosen.by_start.begin()) {
      --found;
      if (address - found->first < found->second->words_ * abi::kWordBytes) owner = found->second;
    }
  }
  if (owner == nullptr || !owner->cover_overrun(static_cast<const Word*>(details->si_addr)))
    pass_fault_on(chosen.earlier_handler, signal, details, context);
  errno = earlier_errno;
}

}  // namespace kl1
