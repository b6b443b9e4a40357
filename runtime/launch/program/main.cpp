// The entry of a compiled program. The system's linker takes it from the library unless there is another.
#include <cstdio>
#include <vector>

#include "launch/program/command_line.hpp"
#include "launch/program/registry.hpp"

// It is weak because the linker may also take this file for a template that a host needs.
[[gnu::weak]] int main(int argc, char** argv) {
  const std::vector<std::string> all(argv + 1, argv + argc);
  std::span<const std::string> words = all;
  kl1::RunOptions options;
  try {
    while (!words.empty() && words[0].size() > 1 && words[0][0] == '-') {
      if (words[0] == "--") {
        words = words.subspan(1);
        break;
      }
      if (words[0] == "--help") {
        std::printf("usage: %s [options] [--] [arguments]\n%s", argv[0], kl1::run_options_help().data());
        return kl1::kExitDone;
      }
      const std::size_t taken = kl1::take_run_option(words, options);
      if (taken == 0)
        throw kl1::Fault("unknown option " + words[0] + "; put -- before the program's own options");
      words = words.subspan(taken);
    }
  } catch (const kl1::Fault& fault) {
    std::fprintf(stderr, "%s: error: %s\n", argv[0], fault.what());
    return kl1::kExitBadInput;
  }
  options.arguments.assign(words.begin(), words.end());
  return kl1::run_command(kl1::registered_units(), options);
}
