// Reports the variables that have two writers or none.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "check/check.hpp"
#include "check/flow.hpp"

namespace kl1::check {
namespace {

using enum Use::Kind;

class Reporter {
 public:
  Reporter(const front::Program& program, const ClauseFlow& clause, syntax::Diagnostics& diagnostics)
      : program_(program),
        clause_(clause),
        file_(program.files[program.predicates[clause.predicate].file]),
        diagnostics_(diagnostics) {}

  void check(bool is_thorough) {
    find_self_dependence();
    for (const Channel& channel : clause_.channels) {
      const bool is_unwritten = !channel.uses.empty() && !channel.has(Tested) && !channel.may_be_written();
      if (is_unwritten && !channel.has(Given) && check_guard(channel)) continue;
      if (!is_thorough) continue;
      if (!is_unwritten) {
        check_writers(channel);
      } else if (channel.has(Given)) {
        check_output(channel);
      } else {
        check_readers(channel);
      }
    }
  }

 private:
  void note(const Place& place, std::string text) {
    diagnostics_.note(program_.files[place.file], place.position, std::move(text));
  }

  bool check_guard(const Channel& channel) {
    const auto is_equated = [](const Use& each) { return each.kind == Passed && each.slot->guard_equation; };
    // A variable equals itself even while it is unbound.
    if (std::ranges::count_if(channel.uses, is_equated) != 1 || channel.has(Tail)) return false;
    const auto use = std::ranges::find_if(channel.uses, is_equated);
    const Place& guard = *use->slot->guard_equation;
    diagnostics_.warning(
        program_.files[guard.file], guard.position,
        "a guard cannot bind its caller's variable, so this waits for ever; move it after the '|'");
    diagnostics_.note(file_, use->position,
                      fmt::format("{} is passed here, and nothing else binds it", channel.name));
    return true;
  }

  void check_writers(const Channel& channel) {
    std::vector<const Use*> writers;
    const bool is_given_once = channel.count(Given) <= 1;
    for (const Use& use : channel.uses) {
      const bool is_value = use.kind == Tested && is_given_once && writers.empty();
      const bool may_take_apart = use.kind == Matched || (use.kind == Passed && !use.slot->gives_value);
      if (is_value || (Channel::writes(use) && !may_take_apart)) writers.push_back(&use);
    }
    if (writers.size() < 2) return check_self_dependence(channel);
    const bool has_value = writers[0]->kind == Tested;
    diagnostics_.warning(file_, writers[1]->position,
                         fmt::format("{} {}, and a variable is bound only once; use a new one here",
                                     channel.name, has_value ? "already has a value" : "has two writers"));
    diagnostics_.note(file_, writers[0]->position,
                      has_value ? "the guard needs it here" : "the other writer");
    for (const Use* writer : {writers[0], writers[1]}) {
      if (writer->kind == Passed && writer->slot != (writer == writers[1] ? writers[0]->slot : nullptr))
        note(*writer->slot->write, "the predicate that is called binds it here");
    }
  }

  void check_self_dependence(const Channel& channel) {
    const auto [first, last] = self_dependent_.equal_range(&channel);
    for (auto goal = first; goal != last; ++goal) {
      diagnostics_.warning(file_, goal->second,
                           fmt::format("{0} cannot be computed from itself, since it is bound only once; "
                                       "use a new variable, such as {0}1",
                                       channel.name));
    }
  }

  void find_self_dependence() {
    for (const front::Goal& goal : clause_.clause->body) {
      if (goal.kind != front::Goal::Kind::Arithmetic || !goal.args[0].is_variable()) continue;
      bool is_operand = false;
      front::for_each_variable(goal.args[1], [&](const front::Expr& operand) {
        is_operand |= operand.integer == goal.args[0].integer;
      });
      if (is_operand)
        self_dependent_.emplace(&clause_.channels[front::number_of(goal.args[0])], goal.position);
    }
  }

  void check_output(const Channel& channel) {
    const Use& given = *std::ranges::find(channel.uses, Given, &Use::kind);
    if (!given.slot->is_output() || !given.slot->is_awaited || channel.has(Tail) || clause_.ends_run) return;
    diagnostics_.warning(
        file_, given.position,
        given.slot->is_stream
            ? "this stream is never closed here, so its reader waits for ever; bind it to [], or pass it on"
            : "this result is never bound here, so its reader waits for ever; give it a value in the body");
    note(*given.slot->write, given.slot->is_stream ? "it is written here" : "it is bound here");
  }

  void check_readers(const Channel& channel) {
    if (const auto tail = std::ranges::find(channel.uses, Tail, &Use::kind); tail != channel.uses.end()) {
      const Channel& whole = clause_.channels[tail->whole];
      const bool is_ours = whole.count(Matched) == 1 &&
                           std::ranges::count_if(whole.uses, Channel::writes) == 1 && !whole.has(Tested) &&
                           std::ranges::all_of(whole.uses, [](const Use& use) {
                             return use.kind != Lost && (use.kind != Given || use.slot->is_output());
                           });
      if (is_ours && channel.count(Tail) == 1 && !clause_.ends_run)
        diagnostics_.warning(
            file_, tail->position,
            fmt::format(
                "nothing writes {}, so this stream is never closed; bind it to [], or pass it to a writer",
                channel.name));
      return;
    }
    const auto reader = std::ranges::find_if(channel.uses, Channel::reads);
    if (reader == channel.uses.end()) return;
    diagnostics_.warning(
        file_, reader->position,
        fmt::format("{} has no writer, so this waits for ever; some goal must bind it in its body",
                    channel.name));
    if (reader->kind == Passed)
      note(*reader->slot->read, "the predicate that is called only reads it, as here");
  }

  const front::Program& program_;
  const ClauseFlow& clause_;
  const syntax::SourceFile& file_;
  syntax::Diagnostics& diagnostics_;
  std::multimap<const Channel*, front::Position>
      self_dependent_;  ///< The goals that compute each from itself.
};

bool has_equation_in_guard(const front::Predicate& predicate) {
  return std::ranges::any_of(predicate.clauses, [](const front::Clause& clause) {
    return std::ranges::any_of(clause.guards.front(),
                               [](const front::Expr& test) { return test.is_compound("=", 2); });
  });
}

}  // namespace

void check_modes(const front::Program& program, bool is_thorough, syntax::Diagnostics& diagnostics) {
  if (!is_thorough && std::ranges::none_of(program.predicates, has_equation_in_guard)) return;
  const Flow flow = find_flow(program);
  for (const ClauseFlow& clause : flow.clauses) Reporter(program, clause, diagnostics).check(is_thorough);
}

}  // namespace kl1::check
