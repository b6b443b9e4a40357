// Keeps the limits of time and memory whatever the other threads are doing, and shows progress.
#pragma once

#include <atomic>
#include <cstdint>

#include "command/options.hpp"
#include "command/report.hpp"

namespace mgtp {

/// Starts a thread that lasts as long as the process, and may end it.
void start_watchdog(const Options& options, Report& report, const std::atomic<std::uint64_t>& atoms);

}  // namespace mgtp
