// Hash functions that give the same value in every process and release: compiled code depends on them.
#pragma once

#include <cstdint>
#include <string_view>

namespace kl1 {

constexpr std::uint64_t mix_hash(std::uint64_t state, std::uint64_t value) {
  state = (state ^ value) * 0x9E3779B97F4A7C15U;
  state = (state ^ (state >> 32)) * 0xD6E8FEB86659FD93U;
  return state ^ (state >> 32);
}

constexpr std::uint64_t hash_bytes(std::string_view bytes) {
  std::uint64_t state = 0xCBF29CE484222325U;
  for (const char byte : bytes) state = (state ^ static_cast<unsigned char>(byte)) * 0x100000001B3U;
  return mix_hash(state, bytes.size());
}

}  // namespace kl1
