// The module `host`, through which the prover's KL1 gets its problem and gives its results.
//
//   job(-Attempts, -Options)         Options is options(pool or copy, models or count, proof or plain)
//   match(+Fact, +Table, -Matched)   interpreter:match on this node's rules, or the compiled one
//   term_index(+Rules, ?Requests)    serves the requests of term_index.hpp
//   model(+Atoms, -Count)            on node 0: prints a model, and either ends the run or gives 1
//   conclude(+Outcome)               on node 0: ends the run with refuted(Proof), models(Count) or gave_up
#pragma once

#include <atomic>

#include "command/compiled_rules.hpp"
#include "command/report.hpp"
#include "command/strategy.hpp"

namespace mgtp {

struct Job {
  const Options& options;
  const Problem& problem;
  const Strategy& strategy;
  const Term& encoded_plan;
  CompiledRules& compiled;
  Report& report;
  std::atomic<std::uint64_t>& atoms;  ///< That have been matched against the rules.
};

/// The standard library and that module.
class Host : public kl1::Library {
 public:
  explicit Host(const Job& its_job);

  const Job job;
};

}  // namespace mgtp
