// Hashing for tables whose keys come from programs' input. It is keyed by a secret of the process, so keys
// cannot be chosen to collide, and no order that depends on it may show.
#pragma once

#include <sys/random.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "core/term/hashing.hpp"

namespace kl1 {

class SecretHash {
 public:
  /// One that is unrelated to any other, for a table to keep.
  static SecretHash fresh() {
    static std::atomic<std::uint64_t> made = 0;
    const std::uint64_t number = ++made;
    Secret secret = of_process().secret_;
    for (std::uint64_t& word : secret) word = mix_hash(word, number) | 1;
    return SecretHash(secret);
  }
  std::uint64_t operator()(std::uint64_t word) const { return fold(fold(word, 0), 2); }

  static std::uint64_t of_word(std::uint64_t word) { return of_process()(word); }

  static std::uint64_t of_words(std::span<const std::uint64_t> words) {
    const SecretHash& hash = of_process();
    std::uint64_t state = hash.fold(words.size(), 0);
    for (const std::uint64_t word : words) state = hash(state ^ word);
    return state;
  }

  static std::uint64_t of_bytes(std::string_view bytes) {
    std::uint64_t state = of_process().fold(bytes.size(), 0);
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

  explicit SecretHash(const Secret& secret) : secret_(secret) {}

  static const SecretHash& of_process() {
    static const SecretHash kHash(draw());
    return kHash;
  }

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
  [[nodiscard]] std::uint64_t fold(std::uint64_t word, std::size_t first_key) const {
    const auto product = static_cast<__uint128_t>(word ^ secret_[first_key]) * secret_[first_key + 1];
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  }

  Secret secret_;
};

}  // namespace kl1
