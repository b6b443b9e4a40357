// The run options, which `kl1c run` and compiled programs share, and running a program as a command.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "kl1/abi.hpp"
#include "kl1/run.hpp"

namespace kl1 {

class Cluster;

/// Lines that describe the run options, for `--help`.
std::string_view run_options_help();

/// If `words` starts with a run option, applies it and gives the number of words that it took; else 0.
/// Throws Fault if its value is missing or bad.
std::size_t take_run_option(std::span<const std::string> words, RunOptions& options);

/// Links the units, runs `main:main`, prints any report and gives the exit status.
int run_command(std::span<abi::Unit* const> units, const RunOptions& options);

/// `on_end` comes just before the report. `cluster` is given if the caller has joined the other ranks
/// already.
int run_command(std::span<abi::Unit* const> units, const RunOptions& options, const Library& library,
                const std::function<void(const Outcome&)>& on_end, std::unique_ptr<Cluster> cluster);

}  // namespace kl1
