#include "command/ranks.hpp"

#include <unistd.h>

#include <cstdio>

namespace mgtp {
namespace {

/// Each rank derives its rules from these. The limits and --jit concern one rank only.
std::vector<kl1::SharedSetting> search_settings(const Options& options) {
  return {
      {"differ in --all or --count", static_cast<kl1::Word>(options.models)},
      {"differ in --proof", options.wants_proof},
      {"differ in --engine", static_cast<kl1::Word>(options.engine)},
      {"differ in --model", options.copies_model},
  };
}

}  // namespace

std::unique_ptr<kl1::Cluster> join_ranks(const Options& options) try {
  std::unique_ptr<kl1::Cluster> cluster = kl1::Cluster::join(options.run.nodes);
  const std::string problem = cluster ? cluster->check_agreement(search_settings(options)) : "";
  if (problem.empty()) return cluster;
  if (cluster->rank() == 0) std::fprintf(stderr, "error: %s\n", problem.c_str());
  cluster->leave();
  _exit(kl1::kExitBadInput);
} catch (const kl1::Outcome& refusal) {
  std::fputs(refusal.report.c_str(), stderr);
  _exit(refusal.status);
}

Problem read_together(const std::string& path, kl1::Cluster* cluster) {
  Files files;
  if (cluster == nullptr) return read_problem(path, files);
  if (cluster->rank() != 0) {
    const std::vector<kl1::Word> words = cluster->broadcast({});
    if (words.empty()) throw Refusal{"InputError", "rank 0 could not read the problem\n"};
    files = Files::from_words(words);
    return read_problem(path, files);
  }
  try {
    Problem problem = read_problem(path, files);
    cluster->broadcast(files.to_words());
    return problem;
  } catch (const Refusal&) {
    cluster->broadcast({});
    throw;
  }
}

}  // namespace mgtp
