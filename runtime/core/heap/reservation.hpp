// The addresses of one heap, divided into zones that each fill from their start. Sizes are in words.
//
// Usually all of it is mapped at once, which costs nothing until a page is touched. But `ulimit -v` and
// `ulimit -d` count unused mappings too. Under them the addresses are only chosen, far from where the kernel
// puts anything, and a zone is mapped *on demand*: the heap covers what it is about to use.
//
// Compiled code allocates without a check as a deep recursion returns, so it may run past what is covered. A
// handler of SIGSEGV then maps more.
#pragma once

#include <csignal>
#include <cstddef>
#include <functional>
#include <vector>

#include "kl1/term.hpp"

namespace kl1 {

class Reservation {
 public:
  /// Called, in the handler, with the end of a zone that was overrun and cannot grow. It must not return.
  using Refusal = std::function<void(Word* covered_end)>;

  /// How much the heaps of one run may reserve together.
  static std::size_t most_words();

  /// Throws std::bad_alloc if there are no such addresses.
  Reservation(std::size_t words, Refusal refusal);
  ~Reservation();
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;

  [[nodiscard]] bool is_on_demand() const { return is_on_demand_; }
  /// Makes the next zone, a whole number of huge pages, and gives its start. Its first huge page's worth is
  /// of ordinary pages, so that a program that needs few pays for few.
  Word* add_zone(std::size_t words);

  /// Makes the zone's first `words` usable. False if the system refuses.
  [[nodiscard]] bool cover(Word* zone, std::size_t words) { return !is_on_demand_ || map(zone, words); }
  /// Unmaps what has been covered beyond the zone's first `words`.
  void uncover(Word* zone, std::size_t words);
  /// Gives every page back to the system.
  void empty();

 private:
  struct Zone {
    Word* start = nullptr;
    std::size_t words = 0;
    std::size_t covered = 0;
  };

  static void handle_fault(int signal, siginfo_t* details, void* context);
  void choose_addresses();
  bool map(Word* start, std::size_t words);
  /// False if the address is not beyond what is covered of a zone.
  bool cover_overrun(const Word* address);

  Word* start_ = nullptr;
  std::size_t words_;
  bool is_on_demand_ = false;
  Refusal refusal_;
  std::vector<Zone> zones_;
};

}  // namespace kl1
