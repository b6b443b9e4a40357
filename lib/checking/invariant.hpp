// Assertions. They are compiled only into the checking builds, which are those without NDEBUG.
#pragma once

#include <stdexcept>
#include <string>

namespace kl1 {

#if defined(NDEBUG)
inline constexpr bool kIsCheckingBuild = false;
#else
inline constexpr bool kIsCheckingBuild = true;
#endif

[[noreturn, gnu::cold, gnu::noinline]] inline void invariant_broken(const char* file, int line,
                                                                    const char* invariant) {
  throw std::logic_error(std::string(file) + ':' + std::to_string(line) + ": broken invariant: " + invariant);
}

}  // namespace kl1

/// `invariant` says what should have held. Other builds compile the condition but never evaluate it.
#define KL1_ASSERT(condition, invariant) \
  (::kl1::kIsCheckingBuild && !(condition) ? ::kl1::invariant_broken(__FILE__, __LINE__, invariant) : void())
