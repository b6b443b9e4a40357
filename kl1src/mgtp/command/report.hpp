// What mgtp prints. Any thread may call these; the first verdict is the only one.
#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "command/options.hpp"
#include "input/problem.hpp"

namespace mgtp {

class Report {
 public:
  explicit Report(const Options& options);

  /// Each of these three gives the exit status.
  int refuted(const Problem& problem, const std::function<std::string()>& proof);
  /// `model` is asked only when just the first is wanted.
  int satisfied(const Problem& problem, std::int64_t count, const std::function<Terms()>& model);
  int unsolved(std::string_view status, std::string_view reason, int exit_status = kl1::kExitFailed);

  /// For --all.
  void add_model(const Problem& problem, Terms atoms);
  /// Shown until anything else is printed.
  void show_progress(const std::string& line);
  /// The exit status, if there has been a verdict. It waits while one is being printed.
  std::optional<int> exit_status();

 private:
  int conclude(std::string_view status, int exit_status, const std::function<void()>& details);
  void print_section(std::string_view kind, std::string_view text);
  void print_model(const Problem& problem, Terms atoms);
  void print(std::string_view text);
  void clear_progress();

  const Options& options_;
  std::string name_;
  std::mutex mutex_;
  std::optional<int> exit_status_;
  bool shows_progress_ = false;
};

/// False in the other ranks under a launcher.
bool is_first_process();

}  // namespace mgtp
