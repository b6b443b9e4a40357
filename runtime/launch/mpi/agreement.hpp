// What all the ranks of a run must have alike.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/run.hpp"

namespace kl1 {

struct SharedSetting {
  std::string_view difference;  ///< Ends the sentence "ranks 0 and 1 ...".
  Word value;
};

/// The program itself, and the run options that shape messages or reports.
std::vector<SharedSetting> shared_settings(const Program& program, const RunOptions& options);

/// What a rank tells rank 0.
std::vector<Word> settings_to_words(std::span<const SharedSetting> settings);

/// Compares each rank's words with rank 0's settings. Gives the first difference, or "".
std::string first_disagreement(std::span<const SharedSetting> settings,
                               const std::vector<std::vector<Word>>& ranks);

}  // namespace kl1
