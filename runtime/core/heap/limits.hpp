// What the system lets this process have: the machine's memory, its cgroup's limit, `ulimit -v` and
// `ulimit -d`. Sizes are in bytes.
#pragma once

#include <cstddef>
#include <new>
#include <string>

namespace kl1 {

struct MemoryLimit {
  std::size_t bytes = 0;
  std::size_t used = 0;  ///< By the process, now, as this limit counts it.
  std::string name;      ///< Such as "the 976 MB that ulimit -v allows".

  [[nodiscard]] std::size_t room() const { return bytes > used ? bytes - used : 0; }
  /// The error of a process that has met it.
  [[nodiscard]] std::string refusal() const {
    return "the heap is full: the process needs more than " + name;
  }
};

/// The limit with the least room. Past it the process is killed, or refused memory.
MemoryLimit nearest_limit();
/// The same, when the ranks on this host each have an equal part of its memory and of the cgroup's.
MemoryLimit nearest_fair_limit();
/// This rank's part of the machine's memory, or of the cgroup's if that is less.
MemoryLimit fair_memory();
/// As the launcher tells it, or 1.
std::size_t ranks_on_host();

/// Whether mappings count against a limit even while they are unused.
bool are_mappings_limited();
/// Under such a limit, makes threads share the C library's arenas, each of which maps 64 MB.
void economise_on_arenas();
/// The stack for each of so many threads: `wanted`, or under such a limit as little as `least`.
std::size_t affordable_stack(std::size_t wanted, std::size_t least, std::size_t threads);

/// For a block outside the heap whose size a program chooses. Throws std::bad_alloc if filling it would get
/// the process killed.
void require_memory(std::size_t bytes);
/// The error to report, which names the limit if one is known to be the cause.
std::string explain_shortage(const std::bad_alloc& shortage);

std::string megabytes_text(std::size_t bytes);

}  // namespace kl1
