// The command line of mgtp.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "kl1/run.hpp"

namespace mgtp {

struct Options {
  enum class Action : std::uint8_t { Prove, Help, Version };
  enum class Models : std::uint8_t { First, All, Count };
  enum class Engine : std::uint8_t { Auto, Ground, NonGround };
  enum class Jit : std::uint8_t { Auto, Always, Never };

  Action action = Action::Prove;
  std::string file;
  Models models = Models::First;
  bool wants_proof = false;
  std::optional<std::chrono::duration<double>> time_limit;
  std::optional<std::size_t> memory_limit;  ///< In bytes.
  Engine engine = Engine::Auto;
  Jit jit = Jit::Auto;
  bool copies_model = false;
  kl1::RunOptions run;
};

/// Throws kl1::Fault.
Options parse_options(std::span<const std::string> words);

std::string help_text();

}  // namespace mgtp
