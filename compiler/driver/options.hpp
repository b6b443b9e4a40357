// The command line of kl1c.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/run.hpp"

namespace kl1::driver {

enum class Action : std::uint8_t { Link, Compile, Assemble, Translate, Run, Check, Repl, Help, Version };

/// What `--dump` prints.
enum class Stage : std::uint8_t { Normal, Tree, Ir, Llvm };

struct Options {
  Action action = Action::Link;
  std::vector<std::string> sources;  ///< KL1.
  std::vector<std::string> foreign;  ///< C, C++, objects and libraries.
  std::string output;
  std::optional<Stage> dump;  ///< If set, the action stops at this stage.
  bool optimise = true;
  bool prefers_cxx = false;  ///< As the back end, even where LLVM would serve.
  bool warns = true;
  bool wants_json = false;  ///< Of diagnostics.
  bool keeps_traced_code = true;
  bool has_lines = false;  ///< For a debugger.
  bool tells_perf = false;
  bool is_verbose = false;
  bool is_dry_run = false;
  std::vector<std::string> compiler_flags;
  std::vector<std::string> linker_flags;
  RunOptions run;
  std::vector<std::string> run_words;  ///< The run options as they were written.
};

/// Throws Fault.
Options parse_options(std::span<const std::string> words);

std::string help_text();

}  // namespace kl1::driver
