#include "command/watchdog.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <thread>

#include "core/heap/limits.hpp"

namespace mgtp {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

constexpr auto kPeriod = 50ms;
constexpr int kPeriodsInProgress = 5;
constexpr auto kQuietTime = 1s;

std::size_t page_bytes() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

std::size_t resident_bytes() {
  std::size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * page_bytes();
}

}  // namespace

void start_watchdog(const Options& options, Report& report, const std::atomic<std::uint64_t>& atoms) {
  const auto began = std::chrono::steady_clock::now();
  const bool is_first = is_first_process();
  const char* const terminal = std::getenv("TERM");
  const bool shows_progress =
      isatty(STDERR_FILENO) != 0 && (terminal == nullptr || terminal != std::string_view("dumb"));
  kl1::economise_on_arenas();
  std::thread([&, began, is_first, shows_progress] {
    const std::size_t most_bytes = options.memory_limit.value_or(kl1::fair_memory().bytes / 2);
    for (int period = 1;; ++period) {
      std::this_thread::sleep_for(kPeriod);
      const Seconds time = std::chrono::steady_clock::now() - began;
      const std::size_t bytes = resident_bytes();
      // When the first rank ends, the launcher ends the others.
      if (is_first && options.time_limit && time >= *options.time_limit)
        _exit(report.unsolved("Timeout", ""));
      if (bytes > most_bytes)
        _exit(report.unsolved("MemoryOut",
                              fmt::format("the limit is {} MB; see --memory-limit", most_bytes >> 20)));
      if (shows_progress && time >= kQuietTime && period % kPeriodsInProgress == 0)
        report.show_progress(
            fmt::format("% searching: {:.0f} s, {} atoms, {} MB", time.count(), atoms.load(), bytes >> 20));
    }
  }).detach();
}

}  // namespace mgtp
