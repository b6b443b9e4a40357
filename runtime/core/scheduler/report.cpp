// How goals and their places appear in errors.
#include <utility>

#include "core/scheduler/commons.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"

namespace kl1 {
namespace {

/// The compiler makes a predicate of each conditional, and names it PARENT$LINE:NUMBER. Empty for any other.
std::string conditional_title(const Predicate& predicate) {
  const std::string_view name = predicate.name.name();
  const std::size_t mark = name.find_last_not_of("0123456789:");
  if (mark == std::string_view::npos || name[mark] != '$' || name.find(':', mark) == std::string_view::npos)
    return "";
  return "a conditional of " + std::string(predicate.module.name()) + ':' + std::string(name.substr(0, mark));
}

}  // namespace

std::string SourcePlace::prefix() const {
  if (line == 0) return "";
  return std::string(file) + ':' + std::to_string(line) + ':' + std::to_string(column) + ": ";
}

Outcome SourcePlace::error(int status, std::string message) const {
  return {.status = status,
          .report = prefix() + "error: " + message + '\n',
          .diagnostics = {{std::string(file), line, column, std::move(message)}}};
}

bool Predicate::is_conditional() const { return !conditional_title(*this).empty(); }

std::string Predicate::indicator() const {
  if (std::string title = conditional_title(*this); !title.empty()) return title;
  return std::string(module.name() == "guard" ? "host" : module.name()) + ':' + std::string(name.name()) +
         '/' + std::to_string(arity);
}

std::string Node::describe_goal(const Predicate& predicate, std::span<const Term> arguments) {
  if (predicate.describe != nullptr) return predicate.describe(heap_, predicate, arguments);
  const std::string_view module = predicate.module.name();
  const std::string_view name = predicate.name.name();
  if (module == "builtin" && name == "=")
    return describe(heap_, arguments[0]) + " = " + describe(heap_, arguments[1]);
  if (module == "builtin" && name.starts_with('@')) {
    return describe(heap_, arguments[1]) + std::string(name) + '(' + describe(heap_, arguments[0]) + ')';
  }

  std::string text;
  char separator = '(';
  if (module == "new") {
    text = "generic:new(" + describe(heap_, predicate.name);
    separator = ',';
  } else if (const std::string title = conditional_title(predicate); !title.empty()) {
    text = arguments.empty() ? title : title + " on ";
  } else {
    if (module != "builtin" && module != "guard") text = describe(heap_, predicate.module) + ':';
    text += describe(heap_, predicate.name);
  }
  for (const Term argument : arguments) text += std::exchange(separator, ',') + describe(heap_, argument);
  return separator == ',' ? text + ')' : text;
}

void Node::fail(const Predicate& predicate, std::span<const Term> arguments, std::string_view why) {
  // A goal that is typed at the REPL is compiled as a predicate whose name starts with "?-".
  const bool has_caller = predicate.caller != nullptr && !predicate.caller->name.name().starts_with("?-");
  fail(predicate.place, describe_goal(predicate, arguments) + " failed: " + std::string(why),
       has_caller ? "in " + predicate.caller->indicator() : "", commons_->explainer.advice_for(why));
}

void Node::reject(Goal& goal, bool has_divided_by_zero) {
  const Predicate& predicate = *goal.predicate;
  fail(predicate.place,
       describe_goal(predicate, goal.arguments()) + " failed: no clause matches" +
           (has_divided_by_zero ? ", after a division by zero in a guard" : ""),
       {}, commons_->explainer.explain_rejection(*this, predicate, goal.arguments()));
}

void Node::fail(const SourcePlace& place, std::string message, std::string_view context,
                const std::string& notes) const {
  std::string where(context);
  if (node_count() > 1)
    where += (where.empty() ? "on node " : ", on node ") + std::to_string(static_cast<std::uint32_t>(id_));
  if (!where.empty()) message += " (" + where + ')';
  Outcome outcome = place.error(kExitFailed, std::move(message));
  outcome.report += notes;
  outcome.is_out_of_memory = heap_.is_exhausted();
  throw Outcome(std::move(outcome));
}

}  // namespace kl1
