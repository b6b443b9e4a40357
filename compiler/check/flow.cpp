#include "check/flow.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <set>
#include <unordered_map>
#include <utility>

#include "kl1/program.hpp"
#include "passes/computations.hpp"
#include "passes/guards.hpp"

namespace kl1::check {
namespace {

using front::Expr;
using front::Goal;
using front::number_of;
using enum Use::Kind;

std::string message_name(const Expr& message) {
  return message.text + '/' + std::to_string(message.args.size());
}

/// The elements of a list, or else the term itself.
std::span<const Expr> messages_in(const Expr& term) {
  return term.kind == Expr::Kind::List ? std::span(term.args).first(term.args.size() - 1)
                                       : std::span(&term, 1);
}

class Scanner {
 public:
  Scanner(const front::Program& program, Flow& flow, std::size_t predicate, const front::Clause& clause)
      : flow_(flow),
        file_(program.predicates[predicate].file),
        result_{predicate, &clause, std::vector<Channel>(clause.variables)},
        leaders_(clause.variables) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
  }

  ClauseFlow scan() {
    const front::Clause& clause = *result_.clause;
    for (std::size_t index = 0; index < clause.head.size(); ++index)
      scan_head(clause.head[index], {result_.predicate, index});
    for (const std::vector<Expr>& tests : clause.guards) {
      for (const Expr& test : tests) scan_test(test);
    }
    for (const Goal& goal : clause.body) {
      if (is_alias(goal)) join(goal.args[0], goal.args[1]);
    }
    for (const Goal& goal : clause.body) scan_goal(goal);
    for (std::size_t number = 0; number < leaders_.size(); ++number)
      result_.leaders.push_back(leader(number));
    return std::move(result_);
  }

 private:
  static bool is_alias(const Goal& goal) {
    return goal.kind == Goal::Kind::Unify && goal.args[0].is_variable() && goal.args[1].is_variable();
  }

  std::size_t leader(const Expr& variable) { return leader(number_of(variable)); }
  std::size_t leader(std::size_t number) {
    while (leaders_[number] != number) number = leaders_[number] = leaders_[leaders_[number]];
    return number;
  }

  void add(const Expr& variable, Use use) {
    Channel& channel = result_.channels[leader(variable)];
    if (channel.name.empty() || channel.name[0] == '~')
      channel.name = variable.text.substr(0, variable.text.find('\''));
    use.position = variable.position;
    channel.uses.push_back(use);
  }

  /// A variable that has a value gives it to the other. Two that may not are one channel.
  void join(const Expr& left, const Expr& right) {
    Channel& kept = result_.channels[leader(left)];
    Channel& merged = result_.channels[leader(right)];
    if (&kept == &merged || (kept.has(Tested) && merged.has(Tested))) return;
    if (kept.has(Tested) || merged.has(Tested)) return add(kept.has(Tested) ? right : left, {Written});
    if (kept.name.empty()) kept.name = merged.name;
    std::ranges::copy(std::exchange(merged.uses, {}), std::back_inserter(kept.uses));
    leaders_[leader(right)] = leader(left);
    // This is how a clause says that it leaves a result unbound on purpose.
    if (left.text == "_" || right.text == "_") add(left, {Lost});
  }

  void add_all(const Expr& term, Use::Kind kind) {
    front::for_each_variable(term, [&](const Expr& variable) { add(variable, {kind}); });
  }

  void scan_head(const Expr& pattern, const Slot& slot) {
    Direction& direction = flow_.directions[slot];
    if (pattern.is_variable()) {
      // A variable that is there twice must have the same value in both places.
      if (!in_head_.insert(number_of(pattern)).second) add(pattern, {Tested});
      return add(pattern, {Given, {}, &direction});
    }
    if (!direction.read) direction.read = {file_, pattern.position};
    if (!slot.message.empty()) return add_all(pattern, Lost);
    if (pattern.kind == Expr::Kind::List) add_all(pattern.args.back(), Lost);
    for (const Expr& message : messages_in(pattern)) {
      if (message.kind != Expr::Kind::Compound) add_all(message, Lost);
      for (std::size_t field = 0; message.kind == Expr::Kind::Compound && field < message.args.size();
           ++field)
        scan_head(message.args[field], {slot.predicate, slot.argument, message_name(message), field});
    }
  }

  /// A variable that an equation finds inside a term may still be unbound.
  void scan_test(const Expr& test) {
    const bool is_equation = test.is_compound("=", 2);
    const bool gives_parts =
        !is_equation && test.args.size() != 1 && std::isalpha(static_cast<unsigned char>(test.text[0])) != 0;
    const auto is_in_head = [this](const Expr& part) {
      return part.is_variable() && in_head_.contains(number_of(part));
    };
    const bool is_mere_alias = is_equation && std::ranges::all_of(test.args, &Expr::is_variable) &&
                               !std::ranges::all_of(test.args, is_in_head);
    for (const Expr& part : test.args) {
      const bool is_needed = part.is_variable() ? is_in_head(part) || (!is_equation && !gives_parts)
                                                : !is_equation && !gives_parts && !test.is_compound(":", 2) &&
                                                      test.text != "\\=";
      add_all(part, is_needed && !is_mere_alias && test.text != "display_console" ? Tested : Lost);
    }
    for (const Expr& side : test.args) {
      if (!is_equation || is_mere_alias || !side.is_variable()) continue;
      const Use& first = result_.channels[leader(side)].uses[0];
      if (first.kind == Given) first.slot->guard_equation = {file_, test.position};
    }
  }

  void scan_unification(const Expr& left, const Expr& right) {
    if (!left.is_variable() && right.is_variable()) return scan_unification(right, left);
    if (!left.is_variable()) return add_all(left, Lost), add_all(right, Lost);
    const bool is_list = right.kind == Expr::Kind::List;
    add(left, {passes::is_ground(right) ? Written : Matched, {}, nullptr, is_list, 0, &right});
    for (const Expr& part : right.args) {
      if (is_list && &part == &right.args.back() && part.is_variable()) {
        add(part, {Tail, {}, nullptr, true, leader(left)});
      } else {
        add_all(part, Lost);
      }
    }
  }

  void scan_goal(const Goal& goal) {
    if (goal.pragma) add_all(goal.pragma->argument, Read);
    if (goal.kind == Goal::Kind::Unify)
      return is_alias(goal) ? void() : scan_unification(goal.args[0], goal.args[1]);
    const auto mentions_exit = [](const Expr& argument) {
      return std::ranges::any_of(messages_in(argument),
                                 [](const Expr& message) { return message.is_compound("exit", 1); });
    };
    result_.ends_run |= (goal.callee.module == "unix" && goal.callee.name == "exit") ||
                        std::ranges::any_of(goal.args, mentions_exit);
    for (std::size_t index = 0; index < goal.args.size(); ++index) {
      const Expr& argument = goal.args[index];
      if (goal.target) {
        scan_argument(argument, {*goal.target, index});
      } else {
        add_all(argument, argument.is_variable() || goal.kind == Goal::Kind::Arithmetic
                              ? use_by_built_in(goal, index)
                              : Lost);
      }
    }
  }

  void scan_argument(const Expr& argument, const Slot& slot) {
    if (argument.is_variable()) return add(argument, {Passed, {}, &flow_.directions[slot]});
    add_all(argument, Lost);
  }

  static Use::Kind use_by_built_in(const Goal& goal, std::size_t index) {
    const auto& [module, name, arity] = goal.callee;
    const std::vector<std::size_t> outputs = passes::computation_of(goal).outputs;
    if (goal.kind == Goal::Kind::Arithmetic) return index == 0 ? Written : Read;
    // The element that these give may itself be a variable.
    if (!outputs.empty() && index == outputs.back() && name.starts_with("set_")) return Written;
    if (module == "builtin" && (name == "new_vector" || name == "new_string") && index == 0) return Written;
    if ((module == "builtin" && name == "print") || module == "generic") return index == 0 ? Read : Lost;
    const Operation* const operation = Library::standard().find(module, name, arity);
    const bool is_needed = operation != nullptr && index < operation->modes.size() &&
                           std::string_view("?-*").find(operation->modes[index]) == std::string_view::npos;
    return is_needed ? Read : Lost;
  }

  Flow& flow_;
  std::size_t file_;
  ClauseFlow result_;
  std::vector<std::size_t> leaders_;
  std::set<std::size_t> in_head_;
};

/// Whether a unification with this structure is likely to take a term apart: it has an element or an argument
/// whose variables get values nowhere else in the clause.
bool takes_apart(const ClauseFlow& clause, const Expr& pattern) {
  const auto has_other_source = [&clause](const Expr& variable) {
    const Channel& channel = clause.channels[clause.leaders[number_of(variable)]];
    const auto may_give = [](const Use& use) {
      return use.kind != Read && (use.kind != Passed || use.slot->may_write);
    };
    return std::ranges::count_if(channel.uses, may_give) > 1;  // One is its place in the structure.
  };
  const std::span<const Expr> parts =
      pattern.kind == Expr::Kind::List ? messages_in(pattern) : std::span(pattern.args);
  return std::ranges::any_of(parts, [&](const Expr& part) {
    bool has_source = passes::is_ground(part);
    front::for_each_variable(
        part, [&](const Expr& variable) { has_source = has_source || has_other_source(variable); });
    return !has_source;
  });
}

/// A slot that a body takes apart is read there, though the same unification could write it.
void note_slots_taken_apart(const front::Program& program, const Flow& flow) {
  for (const ClauseFlow& clause : flow.clauses) {
    for (const Channel& channel : clause.channels) {
      const auto given = std::ranges::find(channel.uses, Given, &Use::kind);
      if (given == channel.uses.end() || given->slot->read) continue;
      for (const Use& use : channel.uses) {
        if (use.kind == Matched && takes_apart(clause, *use.pattern))
          given->slot->read = {program.predicates[clause.predicate].file, use.position};
      }
    }
  }
}

/// Applies a rule to each slot of each head until it teaches nothing new.
class Settler {
 public:
  Settler(const front::Program& program, const Flow& flow) {
    // Callees mostly follow their callers.
    for (const ClauseFlow& clause : flow.clauses | std::views::reverse) {
      for (const Channel& channel : clause.channels) {
        if (!channel.has(Given)) continue;
        for (const Use& use : channel.uses) {
          if (use.kind == Passed) dependents_[use.slot].push_back(channels_.size());
        }
        channels_.emplace_back(&channel, program.predicates[clause.predicate].file);
      }
    }
  }

  /// Works in rounds, in a fixed order, since the first place that is found becomes the example. After the
  /// first round it visits only the channels that are passed to a slot of which something was learnt.
  template <class Learn>
  void settle(const Learn& learn) const {
    std::set<std::pair<std::size_t, std::size_t>> pending;
    for (std::size_t index = 0; index < channels_.size(); ++index)
      pending.emplace_hint(pending.end(), 0, index);
    while (!pending.empty()) {
      const auto [round, index] = pending.extract(pending.begin()).value();
      const auto [channel, file] = channels_[index];
      for (const Use& use : channel->uses) {
        if (use.kind != Given || !learn(*use.slot, *channel, file)) continue;
        const auto found = dependents_.find(use.slot);
        if (found == dependents_.end()) continue;
        for (const std::size_t other : found->second) pending.emplace(round + (other > index ? 0 : 1), other);
      }
    }
  }

 private:
  std::vector<std::pair<const Channel*, std::size_t>> channels_;  ///< Each with its file.
  std::unordered_map<const Direction*, std::vector<std::size_t>> dependents_;
};

}  // namespace

std::size_t Channel::count(Use::Kind kind) const {
  return static_cast<std::size_t>(std::ranges::count(uses, kind, &Use::kind));
}
bool Channel::has(Use::Kind kind) const { return count(kind) > 0; }

bool Channel::may_be_written() const {
  return count(Given) > 1 || std::ranges::any_of(uses, [](const Use& use) {
           return use.kind == Written || use.kind == Matched || use.kind == Lost ||
                  (use.kind == Passed && use.slot->may_write);
         });
}

bool Channel::writes(const Use& use) {
  return use.kind == Written || use.kind == Matched || (use.kind == Passed && use.slot->is_output());
}

bool Channel::reads(const Use& use) {
  return use.kind == Read || (use.kind == Passed && use.slot->is_input());
}

Flow find_flow(const front::Program& program) {
  Flow flow;
  for (std::size_t index = 0; index < program.predicates.size(); ++index) {
    for (const front::Clause& clause : program.predicates[index].clauses)
      flow.clauses.push_back(Scanner(program, flow, index, clause).scan());
  }
  const Settler settler(program, flow);
  settler.settle([](Direction& direction, const Channel& channel, std::size_t /*file*/) {
    const auto is_idle = [](const Use& use) {
      return use.kind == Given || (use.kind == Passed && use.slot->may_ignore);
    };
    if (direction.may_ignore || channel.count(Given) > 1) return false;
    return direction.may_ignore = std::ranges::all_of(channel.uses, is_idle);
  });
  settler.settle([](Direction& direction, const Channel& channel, std::size_t /*file*/) {
    if (direction.may_write || channel.has(Tested)) return false;
    return direction.may_write = channel.may_be_written() || channel.has(Tail);
  });
  settler.settle([](Direction& direction, const Channel& channel, std::size_t file) {
    const bool is_needed = !direction.read && (channel.has(Tested) || !channel.may_be_written());
    const auto reader = std::ranges::find_if(
        channel.uses, [](const Use& use) { return use.kind == Tested || Channel::reads(use); });
    if (!is_needed || reader == channel.uses.end()) return false;
    return direction.read.emplace(Place{file, reader->position}), true;
  });
  note_slots_taken_apart(program, flow);
  settler.settle([](Direction& direction, const Channel& channel, std::size_t /*file*/) {
    if (direction.gives_value || channel.has(Tested)) return false;
    return direction.gives_value = std::ranges::any_of(channel.uses, [](const Use& use) {
             return use.kind == Written || (use.kind == Passed && use.slot->gives_value);
           });
  });
  settler.settle([](Direction& direction, const Channel& channel, std::size_t file) {
    if (channel.has(Tested) || channel.count(Given) > 1) return false;
    const auto writer = std::ranges::find_if(channel.uses, Channel::writes);
    if (writer == channel.uses.end()) return false;
    const bool is_stream = writer->is_list || (writer->kind == Passed && writer->slot->is_stream);
    const bool is_news = !direction.write || (is_stream && !direction.is_stream);
    if (is_news) direction.write = {file, writer->position};
    direction.is_stream |= is_stream;
    return is_news;
  });
  find_awaited_slots(flow);
  return flow;
}

}  // namespace kl1::check
