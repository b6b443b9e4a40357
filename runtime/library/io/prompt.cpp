// builtin:readint, which asks for an integer without a stream.
#include <cstdio>
#include <string>
#include <utility>

#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "library/io/requests.hpp"
#include "syntax/number_text.hpp"
#include "syntax/spelling.hpp"

namespace kl1::io {
namespace {

/// The calls take their lines in turn, even if they have to wait for them.
struct Prompt final : Service {
  explicit Prompt(Node& node) : terms(node.heap()), last_done(terms.hold(Term::nil())) {}

  TermStore terms;
  Held last_done;         ///< Bound once the latest call has its line.
  bool is_shown = false;  ///< For the line that is being waited for.
};

/// Its arguments are the integer, a signal that the call before is done, and the same for the next.
Progress read_integer_line(Call& call) {
  constexpr std::size_t kLongestLine = 4096;
  constexpr std::size_t kLongestShown = 60;
  bool& is_shown = call.node().service<Prompt>().is_shown;
  if (!std::exchange(is_shown, true)) std::fputs("> ", stderr);
  const std::shared_ptr<Input> input = Input::standard(call.node());
  while (input->available().find('\n') == std::string_view::npos && !input->has_ended() &&
         input->available().size() <= kLongestLine) {
    if (const Progress progress = input->fill(call.node()); !progress.is_done()) return progress;
  }
  is_shown = false;
  if (input->is_at_end()) throw Fault("the standard input has ended");
  const std::string_view line = input->available().substr(0, input->available().find('\n'));
  const std::variant<std::int64_t, syntax::BadNumber> value = syntax::read_integer(line);
  if (line.size() > kLongestLine || std::holds_alternative<syntax::BadNumber>(value)) {
    throw Fault("line " + std::to_string(input->lines() + 1) + " of the standard input, " +
                syntax::quote_string(line.substr(0, kLongestShown)) +
                ", does not spell an integer of 60 bits");
  }
  input->skip(std::min(line.size() + 1, input->available().size()));
  call.give(0, Term::integer(std::get<std::int64_t>(value)));
  return call.answer(2, Term::nil());
}

Progress readint(Call& call) {
  static constexpr Operation kInTurn{"readint", "?+?", read_integer_line};
  static const Predicate in_turn = [] {
    Predicate predicate = Predicate::built_in("builtin", kInTurn);
    predicate.describe = [](Heap& heap, const Predicate& /*predicate*/, std::span<const Term> arguments) {
      return "builtin:readint(" + describe(heap, arguments[0]) + ')';
    };
    return predicate;
  }();
  Node& node = call.node();
  Prompt& prompt = node.service<Prompt>();
  const Term before = prompt.terms.take(prompt.last_done);
  const Term done = node.heap().variable();
  prompt.last_done = prompt.terms.hold(done);
  node.schedule(node.make_goal(in_turn, {call[0], before, done}));
  return Progress::done();
}

}  // namespace

void add_prompt_predicates(Library& library) { library.add("builtin", {{"readint", "?", readint}}); }

}  // namespace kl1::io
