#include "debug/console.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <set>
#include <sstream>

#include "core/scheduler/inspector.hpp"
#include "core/scheduler/ready_goals.hpp"
#include "core/term/walk.hpp"
#include "debug/abridged.hpp"
#include "debug/tracer.hpp"
#include "kl1/inspect.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::debug {
namespace {

using Words = std::vector<std::string>;

constexpr std::array kPortNames{"CALL", "SUSP", "REDU", "FAIL"};
constexpr std::string_view kHelp =
    R"(Return, c  continue        l  leap to a spy point   s  skip this goal's work   a  abort
+ N..  - N..  N..  trace, do not trace, or toggle subgoals
t P..  n P..  trace, or do not trace, predicates such as m:p/2, m:p, m:, p/2 or p
S P..  N P..  set or remove spy points
E X..  D X..  enable or disable ports: call, reduce, suspend, fail, all
L X..  U X..  stop, or do not stop, at ports
pd N  pl N  pv   the depth and length of terms; whether to show who waits for a variable
^ N  ^ 0  ^      show part N, go up, or show the whole goal
Q  W  =  lm  lp  list ready goals, waiting goals, the settings, modules or predicates
)";

void say(std::string_view text) {
  std::fflush(stdout);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

/// A byte at a time, so that the rest is left for the program. Nothing at the end of the input or the run.
std::optional<std::string> read_line(const Node& node) {
  constexpr int kPatienceMilliseconds = 100;
  std::string line;
  for (pollfd input{STDIN_FILENO, POLLIN, 0}; !node.is_stopped();) {
    if (poll(&input, 1, kPatienceMilliseconds) <= 0) continue;
    char byte = 0;
    if (read(STDIN_FILENO, &byte, 1) <= 0) break;
    if (byte == '\n') return line;
    if (byte != '\r') line += byte;
  }
  return line.empty() ? std::nullopt : std::optional(line);
}

std::size_t number_in(const std::string& word, std::size_t most) {
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size() || number > most)
    throw Fault("'" + word + "' is not a number from 0 to " + std::to_string(most));
  return number;
}

std::string padded(std::int64_t number, std::size_t width) {
  const std::string digits = std::to_string(number);
  return std::string(width - std::min(width, digits.size()), ' ') + digits;
}

}  // namespace

class Console::Dialogue {
 public:
  Dialogue(Console& console, Node& node, Port port, Goal& goal, Mark& mark, std::span<Subgoal> subgoals)
      : console_(console), node_(node), port_(port), goal_(goal), mark_(mark), subgoals_(subgoals) {}

  void run(bool stops) {
    for (;;) {
      say(display() + (stops && console_.has_input_ ? "? " : "\n"));
      if (!stops || !console_.has_input_) return;
      const std::optional<std::string> line = read_line(node_);
      if (!line || isatty(STDIN_FILENO) == 0) say(syntax::made_safe(line.value_or("")) + '\n');
      console_.has_input_ = line.has_value();
      try {
        if (!line || obey(*line)) return;
      } catch (const Fault& fault) {
        say(syntax::made_safe(fault.what()) + '\n');
      }
    }
  }

 private:
  std::string text_of(Goal& goal, bool with_module) {
    const Predicate& predicate = *goal.predicate;
    if (predicate.describe != nullptr) return node_.describe_goal(predicate, goal.arguments());
    return (with_module || predicate.module != goal_.predicate->module
                ? describe(node_.heap(), predicate.module) + ':'
                : "") +
           text_of(goal.term());
  }

  std::string text_of(Term term) {
    return abridged(node_.heap(), term, {console_.depth_, console_.length_, console_.is_verbose_});
  }

  std::string display() {
    const std::string margin =
        node_.node_count() > 1 ? '[' + std::to_string(static_cast<std::uint32_t>(node_.id())) + ']' : "";
    std::string text =
        margin + padded(mark_.id, 4) + ' ' + kPortNames.at(static_cast<std::size_t>(port_)) + ':';
    if (!path_.empty()) {
      text += ' ';
      for (const auto& [number, part] : path_) text += '^' + std::to_string(number);
      return text + ' ' + text_of(path_.back().second);
    }
    text += text_of(goal_, true) + (subgoals_.empty() ? "" : " :-");
    for (std::int64_t number = 0; const Subgoal& subgoal : subgoals_) {
      const char* const kind = subgoal.is_woken ? "!" : subgoal.pragma.empty() ? ":" : "*";
      text += '\n' + margin + padded(subgoal.mark.id, 4) + padded(number++, 4) + kind +
              (subgoal.mark.trace == Mark::Trace::On ? '+' : '-') + text_of(*subgoal.goal, false) +
              subgoal.pragma;
    }
    return text;
  }

  /// Whether the program goes on.
  bool obey(std::string line) {
    if (line.find_first_of("+-^") == 0) line.insert(1, " ");
    std::istringstream stream(line);
    Words words{std::istream_iterator<std::string>(stream), {}};
    const bool has_name = !words.empty() && std::isdigit(static_cast<unsigned char>(words[0][0])) == 0;
    const std::string command = has_name ? words[0] : words.empty() ? "c" : "toggle";
    if (has_name) words.erase(words.begin());

    if (command == "a") throw Outcome{kExitFailed, "error: aborted from the tracer\n"};
    if (command == "s") {
      mark_.trace = Mark::Trace::Skipped;
      for (Subgoal& subgoal : subgoals_)
        subgoal.mark.trace = subgoal.is_woken ? subgoal.mark.trace : mark_.trace;
    }
    console_.is_leaping_ = command == "l";
    if (command == "c" || command == "l" || command == "s") return true;
    if (!change(command, words)) say(listing(command));
    return false;
  }

  bool change(const std::string& command, const Words& words) {
    constexpr std::size_t kLargestLimit = 10'000;
    if (command == "+" || command == "-" || command == "toggle") {
      switch_subgoals(command, words);
    } else if (command == "t" || command == "n") {
      for (const Name& name : predicates(words)) console_.settings_[name].is_traced = command == "t";
    } else if (command == "S" || command == "N") {
      for (const Name& name : predicates(words)) console_.settings_[name].is_spied = command == "S";
    } else if (command == "E" || command == "D" || command == "L" || command == "U") {
      switch_ports(command == "E" || command == "D" ? console_.enabled_ : console_.leashed_,
                   command == "E" || command == "L", words);
    } else if ((command == "pd" || command == "pl") && !words.empty()) {
      (command == "pd" ? console_.depth_ : console_.length_) = number_in(words[0], kLargestLimit);
    } else if (command == "pv") {
      console_.is_verbose_ = !console_.is_verbose_;
    } else if (command == "^") {
      select_part(words);
    } else {
      return false;
    }
    return true;
  }

  void switch_subgoals(const std::string& command, const Words& words) {
    if (subgoals_.empty()) throw Fault("there are no subgoals here");
    std::set<std::size_t> chosen;
    for (const std::string& word : words) chosen.insert(number_in(word, subgoals_.size() - 1));
    for (std::size_t index = 0; index < subgoals_.size(); ++index) {
      Mark::Trace& trace = subgoals_[index].mark.trace;
      const bool is_on = command == "toggle" ? trace != Mark::Trace::On : command == "+";
      if (chosen.empty() || chosen.contains(index)) trace = is_on ? Mark::Trace::On : Mark::Trace::Off;
    }
  }

  static void switch_ports(std::array<bool, 4>& switches, bool is_on, const Words& words) {
    static constexpr std::array<std::string_view, 5> kNames{"call", "suspend", "reduce", "fail", "all"};
    if (words.empty()) throw Fault("name the ports: call, reduce, suspend, fail or all");
    for (const std::string& word : words) {
      const auto* const name =
          std::ranges::find_if(kNames, [&word](std::string_view each) { return each.starts_with(word); });
      if (name == kNames.end()) throw Fault("'" + word + "' is not call, reduce, suspend, fail or all");
      *name == "all"
          ? switches.fill(is_on)
          : static_cast<void>(switches.at(static_cast<std::size_t>(name - kNames.begin())) = is_on);
    }
  }

  void select_part(const Words& words) {
    if (words.empty()) return path_.clear();
    const std::span<const Term> parts =
        path_.empty() ? goal_.arguments() : parts_of(node_.heap(), path_.back().second);
    const std::size_t number = number_in(words[0], parts.size());
    if (number > 0) path_.emplace_back(number, parts[number - 1].deref());
    if (number == 0 && !path_.empty()) path_.pop_back();
  }

  [[nodiscard]] std::set<Name> all_predicates(bool with_built_ins) const {
    std::set<Name> names;
    for (std::size_t number = 1; const Predicate* predicate = node_.program().numbered(number); ++number) {
      if (with_built_ins || (predicate->operation == nullptr && !predicate->is_conditional()))
        names.insert(name_of(*predicate));
    }
    return names;
  }

  [[nodiscard]] std::vector<Name> predicates(const Words& patterns) const {
    std::vector<Name> found(patterns.empty() ? 1 : 0, name_of(*goal_.predicate));
    for (const std::string& pattern : patterns) {
      const std::string whole = pattern.find(':') != std::string::npos
                                    ? pattern
                                    : std::string(goal_.predicate->module.name()) + ':' + pattern;
      const std::size_t before = found.size();
      for (const auto& [module, name, arity] : all_predicates(true)) {
        const std::string prefix = std::string(module) + ':';
        if (whole == prefix || whole == prefix + std::string(name) ||
            whole == prefix + std::string(name) + '/' + std::to_string(arity))
          found.emplace_back(module, name, arity);
      }
      if (found.size() == before) throw Fault("no predicate is " + whole + "; lp lists them");
    }
    return found;
  }

  std::string goals_text(const std::vector<Goal*>& goals) {
    constexpr std::size_t kMostListed = 100;
    std::string text;
    for (Goal* const goal : std::span(goals).first(std::min(goals.size(), kMostListed))) {
      const bool is_marked = goal->predicate->unwrap != nullptr;
      text += (is_marked ? padded(mark_of(*goal).id, 4) : "    ") + ' ' +
              text_of(is_marked ? goal->predicate->unwrap(*goal) : *goal, true) + "@priority(" +
              std::to_string(goal->priority.as_integer()) + ")\n";
    }
    return text + (goals.size() > kMostListed
                       ? "and " + std::to_string(goals.size() - kMostListed) + " more\n"
                       : "");
  }

  std::string listing(const std::string& command) {
    if (command == "?" || command == "h") return std::string(kHelp);
    if (command == "Q" || command == "W")
      return goals_text(command == "Q" ? ReadyGoals(node_).list() : Inspector(node_).stuck_goals());
    std::string text;
    if (command == "=" || command == "pd" || command == "pl") {
      text = "   port: Call Susp Redu Fail";
      for (const auto* switches : {&console_.enabled_, &console_.leashed_}) {
        text += switches == &console_.enabled_ ? "\nenabled:" : "\nleashed:";
        for (const bool is_on : *switches) text += is_on ? "  +  " : "  -  ";
      }
      return text + "\nprint " + (console_.is_verbose_ ? "verbose" : "terse") +
             "; depth = " + std::to_string(console_.depth_) +
             "; length = " + std::to_string(console_.length_) + '\n';
    }
    if (command != "lm" && command != "lp") throw Fault("unknown command '" + command + "'; ? lists them");
    for (std::string_view last; const Name& each : all_predicates(false)) {
      const auto& [module, name, arity] = each;
      const Setting& setting = console_.settings_[each];
      if (command == "lp") {
        text += (setting.is_traced ? "+ " : "- ") +
                syntax::made_safe(std::string(module) + ':' + std::string(name)) + '/' +
                std::to_string(arity) + (setting.is_spied ? " (spied)\n" : "\n");
      } else if (std::exchange(last, module) != module) {
        text += syntax::made_safe(module) + '\n';
      }
    }
    return text;
  }

  Console& console_;
  Node& node_;
  Port port_;
  Goal& goal_;
  Mark& mark_;
  std::span<Subgoal> subgoals_;
  std::vector<std::pair<std::size_t, Term>> path_;
};

Mark::Trace Console::default_trace(const Predicate& predicate) {
  const std::lock_guard lock(mutex_);
  return settings_[name_of(predicate)].is_traced ? Mark::Trace::On : Mark::Trace::Off;
}

void Console::visit(Node& node, Port port, Goal& goal, Mark& mark, std::span<Subgoal> subgoals) {
  const std::lock_guard lock(mutex_);
  const auto index = static_cast<std::size_t>(port);
  const bool is_spied = mark.trace != Mark::Trace::Skipped && settings_[name_of(*goal.predicate)].is_spied;
  const bool is_seen = port == Port::Fail || is_spied || (mark.trace == Mark::Trace::On && !is_leaping_);
  if (!is_seen || !enabled_.at(index)) return;
  if (is_spied) mark.trace = Mark::Trace::On;
  Dialogue(*this, node, port, goal, mark, subgoals).run(is_spied || leashed_.at(index));
}

}  // namespace kl1::debug
