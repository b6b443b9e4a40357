// Hashing for tables whose keys come from programs' input. It is keyed by a secret of the process, so keys
// cannot be chosen to collide, and no order that depends on it may show.
#pragma once

#include <sys/random.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/term/hashing.hpp"

namespace kl1 {

class SecretHash {
 public:
  static std::uint64_t of_word(std::uint64_t word) { return fold(fold(word, 0), 2); }

  static std::uint64_t of_bytes(std::string_view bytes) {
    std::uint64_t state = fold(bytes.size(), 0);
    while (!bytes.empty()) {
      std::uint64_t word = 0;
      const std::size_t size = std::min(bytes.size(), sizeof word);
      std::memcpy(&word, bytes.data(), size);
      bytes.remove_prefix(size);
      state = of_word(state ^ word);
    }
    return state;
  }

 private:
  using Secret = std::array<std::uint64_t, 4>;

  static Secret draw() {
    Secret secret{};
    // Should the kernel refuse, the clock and an address are still hard to guess.
    [[maybe_unused]] const ssize_t drawn = getrandom(secret.data(), sizeof secret, GRND_NONBLOCK);
    const auto time = static_cast<std::uint64_t>(std::chrono::steady_clock::now().time_since_epoch().count());
    for (std::uint64_t& word : secret)
      word = mix_hash(word ^ time, reinterpret_cast<std::uintptr_t>(&word)) | 1;
    return secret;
  }

  /// The two halves of a full product, as in wyhash.
  static std::uint64_t fold(std::uint64_t word, std::size_t first_key) {
    static const Secret secret = draw();
    const auto product = static_cast<__uint128_t>(word ^ secret[first_key]) * secret[first_key + 1];
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  }
};

}  // namespace kl1
