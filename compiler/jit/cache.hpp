// Machine code from earlier runs, kept in $XDG_CACHE_HOME/kl1. Nothing that goes wrong here is an error:
// the program is simply compiled again.
#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "syntax/source.hpp"

namespace kl1::jit {

/// The entry for these sources and options, this build of kl1c and this processor.
class Cache {
 public:
  Cache(const std::deque<syntax::SourceFile>& sources, std::string_view options);

  [[nodiscard]] std::optional<std::vector<std::string>> load() const;
  void store(const std::vector<std::string>& objects) const;

 private:
  std::string key_;
  std::filesystem::path folder_;  ///< Empty if there is no place for a cache.
};

}  // namespace kl1::jit
