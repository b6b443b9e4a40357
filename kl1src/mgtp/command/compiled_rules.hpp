// Compiles the ground engine's rules, beside a search that is interpreting them, once that seems worth while.
#pragma once

#include <atomic>

#include "command/options.hpp"
#include "ground/plan.hpp"

namespace mgtp {

class CompiledRules {
 public:
  /// The arguments and this object must last as long as the process. Throws kl1::Fault if the options
  /// demand what this build cannot do.
  CompiledRules(const ground::Plan& plan, const ground::Rules& rules, const Options& options);

  /// compiled:match/3, or null so far.
  [[nodiscard]] const kl1::Predicate* match() const { return match_.load(std::memory_order_acquire); }
  /// Says that a node has made so many more reductions.
  void note_work(std::uint64_t reductions);

 private:
  void compile();

  const ground::Plan& plan_;
  const ground::Rules& rules_;
  std::atomic<std::int64_t> patience_ =
      0;  ///< Reductions to go. Compiling starts when it stops being positive.
  std::atomic<const kl1::Predicate*> match_ = nullptr;
};

}  // namespace mgtp
