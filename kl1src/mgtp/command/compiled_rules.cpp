#include "command/compiled_rules.hpp"

#include <array>
#include <thread>

#include "front/front.hpp"
#include "front/large_stack.hpp"
#include "jit/jit.hpp"
#include "lower/lower.hpp"

namespace mgtp {

/// The text of table.kl1 and why.kl1. The compiled rules get copies, so that calls to them can be inlined.
extern const char* const kGroundSupport;

namespace {

/// Compiling a trigger or a step takes about as long as this many reductions.
constexpr std::int64_t kReductionsToStep = 2'000'000;
constexpr std::int64_t kLeastSteps = 5;
constexpr std::int64_t kMostSteps = 3000;

std::int64_t count_steps(const ground::Plan& plan, const ground::Rules& rules) {
  std::int64_t count = 0;
  for (const ground::Shape& shape : plan.shapes) {
    for (const auto& [key, triggers] : shape.triggers) {
      for (const ground::Trigger& trigger : triggers)
        count += trigger.atom->is(rules.start, 0) ? 0 : 1 + std::ssize(trigger.steps);
    }
  }
  return count;
}

void drop_unused(kl1::front::Program& source) {
  std::map<kl1::front::Name, const kl1::front::Predicate*> unused;
  for (const kl1::front::Predicate& predicate : source.predicates) unused.emplace(predicate.name, &predicate);
  for (std::vector<kl1::front::Name> wanted{{"compiled", "match", 3}}; !wanted.empty();) {
    const auto caller = unused.extract(wanted.back());
    wanted.pop_back();
    if (!caller) continue;
    for (const kl1::front::Clause& clause : caller.mapped()->clauses) {
      for (const kl1::front::Goal& goal : clause.body) {
        wanted.push_back(goal.callee);
        if (goal.callee.module.empty()) wanted.back().module = caller.key().module;
      }
    }
  }
  std::erase_if(source.predicates,
                [&unused](const auto& predicate) { return unused.contains(predicate.name); });
}

}  // namespace

CompiledRules::CompiledRules(const ground::Plan& plan, const ground::Rules& rules, const Options& options)
    : plan_(plan), rules_(rules) {
  if (options.jit == Options::Jit::Always && !KL1_JIT)
    throw kl1::Fault("--jit=always needs a build with LLVM");
  const std::int64_t steps = count_steps(plan, rules);
  if (options.jit == Options::Jit::Always) compile();
  // A simulation must not depend on when another thread finishes.
  if (KL1_JIT && options.jit == Options::Jit::Auto && steps <= kMostSteps && !options.run.simulation_seed)
    patience_ = kReductionsToStep * (kLeastSteps + steps);
}

void CompiledRules::note_work(std::uint64_t reductions) {
  const auto work = static_cast<std::int64_t>(reductions);
  if (patience_.load(std::memory_order_relaxed) <= 0) return;
  if (const std::int64_t before = patience_.fetch_sub(work); before <= 0 || before > work) return;
  std::thread([this] {
    try {
      kl1::front::with_large_stack([this] { compile(); });
    } catch (const std::exception&) {
      // Such as a pattern beyond the compiler's limits. The interpreter carries on.
      match_ = nullptr;
    }
  }).detach();
}

void CompiledRules::compile() {
  if constexpr (KL1_JIT) {
    kl1::syntax::Diagnostics diagnostics;
    kl1::front::Program source;
    kl1::front::add_file(source, {"rules.kl1", translate(plan_, rules_) + kGroundSupport}, diagnostics);
    drop_unused(source);
    if (!diagnostics.has_errors()) kl1::front::resolve_names(source, {}, diagnostics);
    const auto unit =
        diagnostics.has_errors() ? std::nullopt : kl1::lower::lower_program(source, true, diagnostics);
    if (!unit) throw kl1::Fault("the rules cannot be compiled:\n" + diagnostics.render());
    // Nodes may run this code until the process ends.
    static const auto* const loaded = new kl1::jit::LoadedUnit(kl1::jit::compile(*unit, {}));
    static const auto* const program = new kl1::Program(std::array{&loaded->unit()});
    match_ = program->find(kl1::Atom::named("compiled"), kl1::Atom::named("match"), 3);
  }
}

}  // namespace mgtp
