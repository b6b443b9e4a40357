#include "command/report.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <utility>

#include "launch/mpi/launcher.hpp"

namespace mgtp {

Report::Report(const Options& options)
    : options_(options), name_(std::filesystem::path(options.file).stem()) {
  std::ranges::replace_if(name_, [](unsigned char character) { return character < ' '; }, '?');
}

int Report::refuted(const Problem& problem, const std::function<std::string()>& proof) {
  return conclude(problem.has_conjecture ? "Theorem" : "Unsatisfiable", kl1::kExitDone, [&] {
    if (options_.wants_proof) print_section("CNFRefutation", proof());
    if (options_.models != Options::Models::First) print("% models: 0\n");
  });
}

int Report::satisfied(const Problem& problem, std::int64_t count, const std::function<Terms()>& model) {
  if (!problem.doubt.empty()) return unsolved("GaveUp", problem.doubt);
  return conclude(problem.has_conjecture ? "CounterSatisfiable" : "Satisfiable", kl1::kExitDone, [&] {
    options_.models == Options::Models::First ? print_model(problem, model())
                                              : print(fmt::format("% models: {}\n", count));
  });
}

int Report::unsolved(std::string_view status, std::string_view reason, int exit_status) {
  return conclude(status, exit_status, [&] {
    if (!reason.empty()) print(fmt::format("% {}\n", reason));
  });
}

int Report::conclude(std::string_view status, int exit_status, const std::function<void()>& details) {
  const std::lock_guard lock(mutex_);
  if (exit_status_) return *exit_status_;
  print(fmt::format("% SZS status {} for {}\n", status, name_));
  exit_status_ = exit_status;
  details();
  return exit_status;
}

void Report::add_model(const Problem& problem, Terms atoms) {
  const std::lock_guard lock(mutex_);
  if (!exit_status_ && problem.doubt.empty()) print_model(problem, std::move(atoms));
}

void Report::print_model(const Problem& problem, Terms atoms) {
  std::erase_if(atoms, [&problem](const Term& atom) { return problem.is_hidden(atom); });
  std::ranges::sort(atoms);
  // The ground engine lists an atom once for each way that it is filed.
  atoms.erase(std::unique(atoms.begin(), atoms.end()), atoms.end());
  std::string text;
  for (const Term& atom : atoms) {
    if (problem.syntax == Problem::Syntax::Mgtp) {
      text += kl1_text(atom);
      // A full stop would join a name that is made of symbols.
      if (std::strchr("+-*/\\^<>=~:.?@#&$", text.back()) != nullptr) text += ' ';
    } else {
      text += atom.is("=", 2) ? tptp_text(atom.args[0]) + " = " + tptp_text(atom.args[1]) : tptp_text(atom);
    }
    text += ".\n";
  }
  print_section("Model", text);
}

void Report::print_section(std::string_view kind, std::string_view text) {
  print(fmt::format("% SZS output start {0} for {1}\n{2}% SZS output end {0} for {1}\n", kind, name_, text));
}

void Report::print(std::string_view text) {
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno != EPIPE)
    std::fprintf(stderr, "mgtp: error: cannot write to the standard output: %s\n", std::strerror(errno));
  _exit(kl1::kExitFailed);
}

void Report::show_progress(const std::string& line) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || exit_status_) return;
  std::fprintf(stderr, "\r%s\x1B[K", line.c_str());
  shows_progress_ = true;
}

void Report::clear_progress() {
  if (std::exchange(shows_progress_, false)) std::fputs("\r\x1B[K", stderr);
}

std::optional<int> Report::exit_status() {
  const std::lock_guard lock(mutex_);
  clear_progress();
  return exit_status_;
}

bool is_first_process() {
  const kl1::Launcher* const launcher = kl1::Launcher::of_this_process();
  return launcher == nullptr || launcher->rank == 0;
}

}  // namespace mgtp
