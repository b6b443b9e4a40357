#include "launch/mpi/agreement.hpp"

#include "core/term/hashing.hpp"

namespace kl1 {
namespace {

constexpr std::string_view kOtherProgram = "run different programs, or different builds of one";

}  // namespace

std::vector<SharedSetting> shared_settings(const Program& program, const RunOptions& options) {
  return {
      {kOtherProgram, program.fingerprint()},
      {"were given different numbers of nodes with -p", options.nodes},
      {"differ in --simulate, which runs every node in one process; start it without mpirun",
       options.simulation_seed.has_value()},
      {"differ in --lazy, -E or -e",
       mix_hash(static_cast<Word>(options.transfer.mode), options.transfer.levels)},
      {"differ in --stats", options.stats != StatsFormat::None},
      {"differ in -s", options.counts_suspensions},
      {"differ in --profile", options.profiles},
      {"differ in --timeline", !options.timeline.empty()},
  };
}

std::vector<Word> settings_to_words(std::span<const SharedSetting> settings) {
  // The first word stands for the list itself, which another program may not share.
  std::vector<Word> words{0};
  for (const SharedSetting& setting : settings) {
    words.front() = mix_hash(words.front(), hash_bytes(setting.difference));
    words.push_back(setting.value);
  }
  return words;
}

std::string first_disagreement(std::span<const SharedSetting> settings,
                               const std::vector<std::vector<Word>>& ranks) {
  const std::vector<Word>& ours = ranks.front();
  for (std::size_t rank = 1; rank < ranks.size(); ++rank) {
    const std::vector<Word>& theirs = ranks[rank];
    const auto complaint = [rank](std::string_view difference) {
      return "ranks 0 and " + std::to_string(rank) + ' ' + std::string(difference);
    };
    if (theirs.size() != ours.size() || theirs.front() != ours.front()) return complaint(kOtherProgram);
    for (std::size_t index = 0; index < settings.size(); ++index) {
      if (theirs[index + 1] != settings[index].value) return complaint(settings[index].difference);
    }
  }
  return "";
}

}  // namespace kl1
