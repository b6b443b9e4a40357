// Terms as text without operators, for `builtin:print` and for reports.
#include <array>
#include <charconv>
#include <cstdio>
#include <limits>
#include <utility>
#include <vector>

#include "core/term/float_identity.hpp"
#include "core/term/walk.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

struct Style {
  std::size_t most_terms;  ///< After these, each open bracket ends with "...".
  bool for_report;
};

class Printer {
 public:
  Printer(Heap& heap, Style style) : heap_(heap), style_(style) {}

  std::string print(Term term) {
    open(term.deref());
    while (!open_.empty()) {
      step();
      // A small term whose parts are shared may have a text of any length.
      if (text_.size() > kLongText) heap_.require_room(text_.size());
    }
    return std::move(text_);
  }

 private:
  /// A bracket that is open, and what is still to go in it.
  struct Bracket {
    char closer;
    std::span<const Term> parts;  ///< In a list, the tail of the last cell printed.
    bool is_first = true;
  };

  void step() {
    Bracket& bracket = open_.back();
    if (bracket.parts.empty() || (bracket.closer == ']' && bracket.parts.front().deref().is_nil())) {
      text_ += bracket.closer;
      open_.pop_back();
      return;
    }
    Term next = bracket.parts.front().deref();
    const bool is_list = bracket.closer == ']';
    if (!std::exchange(bracket.is_first, false)) text_ += is_list && !next.is_list() ? '|' : ',';
    if (printed_ >= style_.most_terms) {
      text_ += "...";
      bracket.parts = {};
      return;
    }
    bracket.parts = bracket.parts.subspan(1);
    if (is_list && next.is_list()) {
      bracket.parts = {next.cells() + 1, 1};
      next = next.head().deref();
    }
    open(next);
  }

  void open(Term term) {
    ++printed_;
    if (term.is_list()) {
      text_ += '[';
      open_.push_back({']', {heap_.cons(term, term).cells(), 1}});
    } else if (term.is_compound()) {
      text_ += atom_text(term.functor().name()) + '(';
      open_.push_back({')', term.arguments()});
    } else if (is_vector(term)) {
      text_ += '{';
      open_.push_back({'}', vector_elements(heap_, term)});
    } else if (term.is_goal()) {
      Goal& goal = *Goal::of(term);
      text_ += atom_text(goal.predicate->module) + ':' + atom_text(goal.predicate->name);
      if (goal.arguments().empty()) return;
      text_ += '(';
      open_.push_back({')', goal.arguments()});
    } else {
      text_ += leaf_text(term);
    }
  }

  [[nodiscard]] std::string leaf_text(Term term) const {
    if (term.is_integer()) return std::to_string(term.as_integer());
    if (term.is_atom()) return atom_text(term.as_atom());
    if (term.is_variable()) return variable_name(heap_, term);
    if (term.is_float()) return float_text(with_plain_nan(term.as_float()));
    if (is_string(term)) return string_text(string_bytes(heap_, term));
    return term.object_class().describe(term);
  }

  [[nodiscard]] std::string atom_text(Atom atom) const {
    if (!style_.for_report) return std::string(atom.name());
    std::string text = syntax::quote_atom(atom.name().substr(0, kLongestInReport));
    std::ranges::replace_if(text, [](char byte) { return static_cast<unsigned char>(byte) < ' '; }, '?');
    return atom.name().size() > kLongestInReport ? text + "..." : text;
  }

  [[nodiscard]] std::string float_text(double value) const {
    if (!style_.for_report) return std::to_string(value);
    std::array<char, 32> digits{};
    const std::string text(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
    return text.find_first_not_of("-0123456789") == std::string::npos ? text + ".0" : text;
  }

  [[nodiscard]] std::string string_text(std::string_view bytes) const {
    if (style_.for_report) {
      return syntax::quote_string(bytes.substr(0, kLongestInReport)) +
             (bytes.size() > kLongestInReport ? "..." : "");
    }
    std::string text = "\"";
    for (const char byte : bytes) {
      const auto code = static_cast<unsigned char>(byte);
      if (code < ' ' || code > '~') {
        text += {'\\', static_cast<char>('0' + (code >> 6)), static_cast<char>('0' + ((code >> 3) & 7)),
                 static_cast<char>('0' + (code & 7))};
        continue;
      }
      if (byte == '"' || byte == '\\') text += '\\';
      text += byte;
    }
    return text + '"';
  }

  static constexpr std::size_t kLongestInReport = 80;
  static constexpr std::size_t kLongText = std::size_t{32} << 20;

  Heap& heap_;
  Style style_;
  std::string text_;
  std::size_t printed_ = 0;
  std::vector<Bracket> open_;
};

constexpr std::size_t kTermsInReport = 24;
constexpr std::size_t kTermsOfCycle = 100;

std::string numbered_name(Word number) {
  // Spaces are far apart, so the low bits of a position tell nearby variables apart briefly.
  constexpr Word kOffsetMask = (Word{1} << 28) - 1;
  std::array<char, 16> name{};
  const int length = std::snprintf(name.data(), name.size(), "_%lX", number & kOffsetMask);
  return {name.data(), static_cast<std::size_t>(length)};
}

}  // namespace

std::string print_text(Heap& heap, Term term) {
  const std::size_t most = is_cyclic(heap, term) ? kTermsOfCycle : std::numeric_limits<std::size_t>::max();
  return Printer(heap, {most, false}).print(term);
}

std::string describe(Heap& heap, Term term) { return Printer(heap, {kTermsInReport, true}).print(term); }

std::string variable_name(Term variable) { return numbered_name(variable.bits() / abi::kWordBytes); }

std::string variable_name(const Heap& heap, Term variable) { return numbered_name(heap.number_of(variable)); }

}  // namespace kl1
