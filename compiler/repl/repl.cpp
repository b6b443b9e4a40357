#include "repl/repl.hpp"

#include <fmt/format.h>

#include <array>
#include <csignal>
#include <utility>

#include "repl/line_reader.hpp"
#include "repl/workspace.hpp"
#include "syntax/encoding.hpp"
#include "syntax/parser.hpp"
#include "syntax/reader.hpp"
#include "syntax/spelling.hpp"

namespace kl1::repl {
namespace {

constexpr auto kCommands =
    std::to_array<std::string_view>({":load", ":reload", ":list", ":forget", ":help", ":quit"});
constexpr std::string_view kHelp =
    R"(Goal.               runs the goal, and shows its variables; Ctrl-C stops it
Head :- Body.       adds a clause to module main; a fact is written Head :- true.
otherwise.          goes before the next clause
:load FILE          loads a file, and :reload reads them all again
:list               shows the clauses that have been typed, and :forget NAME/ARITY drops some
:quit               ends, as do halt. and Ctrl-D
)";

std::string trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(kSpace) + 1));
}

/// Counts the arguments that pairs add.
std::string indicator_of(const syntax::Expr& head, std::size_t more = 0) {
  if (!head.is_compound("-", 2) && !head.is_compound("+", 2))
    return fmt::format("{}/{}", head.text, head.args.size() + more);
  return indicator_of(head.args[0], more + (head.text == "-" && head.args[1].is_variable() ? 2 : 1));
}

class Dialogue {
 public:
  explicit Dialogue(const driver::Options& options)
      : workspace_(options), reader_([this] { return words(); }) {
    if (!options.sources.empty()) note(workspace_.load(options.sources));
  }

  int run() {
    if (reader_.is_interactive())
      fmt::print("KL1 {}. End a goal with a full stop; :help says more.\n", KL1_VERSION);
    while (!exit_status_) {
      try {
        step();
      } catch (const LineReader::Interrupted&) {
        pending_.clear();
      } catch (const Fault& fault) {
        fmt::print(stderr, "error: {}\n", syntax::made_safe(fault.what()));
        note(false);
      }
      std::fflush(stdout);
    }
    return *exit_status_;
  }

 private:
  [[nodiscard]] std::vector<std::string> words() const {
    std::vector<std::string> all = workspace_.names();
    all.insert(all.end(), kCommands.begin(), kCommands.end());
    return all;
  }

  void note(bool has_succeeded) { has_failed_ |= !has_succeeded; }
  void quit() { exit_status_ = has_failed_ && !reader_.is_interactive() ? kExitFailed : kExitDone; }

  [[nodiscard]] bool has_pending() const {
    return !syntax::Parser(pending_, {1, 1}, syntax::OperatorTable::standard()).at_end();
  }

  void step() {
    std::optional<std::string> line = reader_.read(has_pending() ? "   " : "?- ");
    if (!line) {
      if (has_pending()) enter(trimmed(std::exchange(pending_, "")) + "\n.");
      return exit_status_ ? void() : quit();
    }
    if (line->starts_with(syntax::kUtf8Mark)) line->erase(0, syntax::kUtf8Mark.size());
    if (const std::string command = trimmed(*line); !has_pending()) {
      pending_.clear();
      if (command.starts_with(':') && !command.starts_with(":-")) return obey(command);
    }
    pending_ += *line + (line->ends_with('\n') ? "" : "\n");
    while (const std::optional<std::size_t> length =
               exit_status_ ? std::nullopt : syntax::ClauseFinder().find(pending_, false)) {
      const std::string text = trimmed(pending_.substr(0, *length));
      pending_.erase(0, *length);
      enter(text);
    }
  }

  void enter(const std::string& text) {
    const auto parsed = syntax::Parser(text, {1, 1}, syntax::OperatorTable::standard()).read_clause();
    const syntax::Expr* const term = std::get_if<syntax::Expr>(&parsed);
    if (term != nullptr && term->is_atom("halt")) return quit();
    if (term != nullptr && term->is_compound(":-", 1))
      throw Fault("directives go in files; typed clauses are in module main");
    if (term != nullptr && (term->is_atom("otherwise") || term->is_atom("alternatively"))) {
      separator_ = text + '\n';
    } else if (term != nullptr && term->is_compound(":-", 2)) {
      note(workspace_.add_clause(std::exchange(separator_, "") + text, indicator_of(term->args[0])));
    } else if (const Outcome outcome = workspace_.run(text);
               outcome.status != kExitDone && outcome.report.empty()) {
      exit_status_ = outcome.status;
    } else {
      note(outcome.status == kExitDone);
    }
  }

  void obey(const std::string& line) {
    const std::string command = line.substr(0, line.find(' '));
    std::string argument = trimmed(line.substr(command.size()));
    if (argument.size() > 1 && (argument[0] == '"' || argument[0] == '\'') && argument.back() == argument[0])
      argument = argument.substr(1, argument.size() - 2);
    const auto is = [&command](std::string_view name) {
      return command.size() > 1 && name.starts_with(command);
    };
    if ((is(":load") || is(":forget")) && argument.empty())
      throw Fault(command + " needs an argument; see :help");
    if (is(":load")) return note(workspace_.load({argument}));
    if (is(":reload")) return note(workspace_.load({}));
    if (is(":forget")) return note(workspace_.forget(argument));
    if (is(":list") || is(":help"))
      return fmt::print("{}", is(":list") ? workspace_.typed_text() : std::string(kHelp));
    if (is(":quit")) return quit();
    throw Fault(fmt::format("unknown command {}; try {}", command,
                            syntax::nearest(command, kCommands).value_or(":help")));
  }

  Workspace workspace_;
  LineReader reader_;
  std::string pending_;
  std::string separator_;
  bool has_failed_ = false;
  std::optional<int> exit_status_;
};

}  // namespace

int run(const driver::Options& options) {
  std::signal(SIGPIPE, SIG_IGN);
  return Dialogue(options).run();
}

}  // namespace kl1::repl
