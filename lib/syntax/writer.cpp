// The layout is KLIC's: a space only where two tokens would run together, and parentheses around whatever
// has too high a priority for its place, be it only an atom that is an operator.
#include "syntax/writer.hpp"

#include <algorithm>
#include <bit>

#include "syntax/characters.hpp"
#include "syntax/spelling.hpp"

namespace kl1::syntax {
namespace {

bool is_name_byte(char byte) { return is_alphanumeric(byte) || static_cast<unsigned char>(byte) >= 0x80; }

bool would_join(char last, char next) {
  if (next == '\'') return last == '\'' || is_digit(last);
  return (is_name_byte(last) && is_name_byte(next)) || (is_symbol(last) && is_symbol(next));
}

/// Whether the reader would take an atom that is also this prefix operator to apply to `follower`.
bool would_apply(Operator prefix, const OperatorUses& follower, const OperatorUses& minus) {
  return follower.postfix || &follower == &minus ||
         (follower.prefix && follower.prefix.priority <= prefix.right);
}

}  // namespace

void Writer::start(TermHandle term) {
  last_ = ' ';
  after_prefix_atom_ = false;
  parenthesis_is_risky_ = false;
  steps_.push_back({.priority = kMaxPriority, .term = term});
}

Writer::Stop Writer::write(std::string& text, std::size_t enough) {
  text_ = &text;
  while (!steps_.empty()) {
    if (text.size() >= enough) return Stop::Full;
    Step step = steps_.back();
    steps_.pop_back();
    const bool was_parked = steps_.size() < parked_;
    if (was_parked) --parked_;
    if (step.kind == Step::Kind::Punctuation) {
      put_punctuation(step.punctuation);
      continue;
    }
    if (step.kind == Step::Kind::Operator) {
      write_operator(step.name);
      continue;
    }
    if (was_parked) step.term = source_.unpark();
    const Outline outline = source_.outline(step.term);
    if (outline.kind == Outline::Kind::Missing) {
      steps_.push_back(step);
      return Stop::Missing;
    }
    if (outline.arity > 0 && repeats_ancestor(step, outline)) return Stop::Cyclic;
    if (step.kind == Step::Kind::Term) {
      write_term(step, outline);
    } else {
      write_rest_of_list(step, outline);
    }
  }
  return Stop::Done;
}

void Writer::pause() {
  for (; parked_ < steps_.size(); ++parked_) {
    Step& step = steps_[parked_];
    if (step.kind == Step::Kind::Term || step.kind == Step::Kind::RestOfList) source_.park(step.term);
    step.depth = 1;  // The landmarks go stale too.
  }
}

bool Writer::repeats_ancestor(const Step& step, const Outline& outline) {
  if (step.depth > 1 && landmarks_[std::bit_width(step.depth - 1) - 1] == outline.identity) return true;
  if (std::has_single_bit(step.depth)) landmarks_[std::countr_zero(step.depth)] = outline.identity;
  return false;
}

void Writer::write_term(const Step& step, const Outline& outline) {
  switch (outline.kind) {
    case Outline::Kind::Atom: write_atom(step, outline.text); break;
    case Outline::Kind::Integer: write_number(step, std::to_string(outline.integer)); break;
    case Outline::Kind::Float: write_number(step, spell_float(outline.real)); break;
    case Outline::Kind::String: put_token(quote_string(outline.text)); break;
    case Outline::Kind::Compound: write_compound(step, outline); break;
    case Outline::Kind::ListCell:
      put_punctuation('[');
      push_cell(step);
      break;
    case Outline::Kind::Vector:
      put_punctuation('{');
      push_elements(step, outline.arity, '}');
      break;
    default: put_token(outline.text); break;
  }
}

void Writer::write_rest_of_list(const Step& step, const Outline& outline) {
  if (outline.kind == Outline::Kind::ListCell) {
    put_punctuation(',');
    push_cell(step);
  } else if (outline.kind == Outline::Kind::Atom && outline.text == "[]") {
    put_punctuation(']');
  } else {
    put_punctuation('|');
    push_punctuation(']');
    write_term(step, outline);
  }
}

void Writer::write_number(const Step& step, const std::string& digits) {
  // Without parentheses the minus would become the number's sign.
  if ((step.lead == Lead::Minus || step.lead == Lead::MinusOfIt) && is_digit(digits[0])) {
    parenthesis_is_risky_ = step.lead == Lead::Minus;
    open_parenthesis();
  }
  put_token(digits);
}

void Writer::write_atom(const Step& step, std::string_view name) {
  const OperatorUses& uses = operators_.find(name);
  bool is_enclosed =
      std::max({uses.prefix.priority, uses.infix.priority, uses.postfix.priority}) > step.priority;
  if (step.follower != nullptr) {
    is_enclosed = is_enclosed || (step.lead != Lead::Other && uses.follows_operand()) ||
                  (uses.prefix && would_apply(uses.prefix, *step.follower, operators_.find("-")));
  }
  if (is_enclosed) open_parenthesis();
  put_token(quote_atom(name));
  after_prefix_atom_ = static_cast<bool>(uses.prefix);
}

void Writer::write_compound(Step step, const Outline& outline) {
  const OperatorUses& uses = operators_.find(outline.text);
  Operator applied;
  if (outline.arity == 2) applied = uses.infix;
  if (outline.arity == 1) applied = uses.prefix ? uses.prefix : uses.postfix;
  if (!applied) {
    put_token(quote_atom(outline.text));
    put_punctuation('(');
    push_elements(step, outline.arity, ')');
    return;
  }
  if (applied.priority > step.priority) {
    open_parenthesis();
    step.lead = Lead::Other;
    step.follower = nullptr;
  }
  Step right{.priority = applied.right, .depth = step.depth + 1, .follower = step.follower};
  if (applied.fixity == Fixity::Prefix) {
    put_token(quote_atom(outline.text));
    parenthesis_is_risky_ = true;
    right.lead = outline.text == "-" ? Lead::MinusOfIt : Lead::Prefix;
  }
  if (applied.fixity != Fixity::Postfix) {
    right.term = source_.part(outline.arity - 1);
    steps_.push_back(right);
  }
  if (applied.fixity != Fixity::Prefix) {
    steps_.push_back({.kind = Step::Kind::Operator, .name = outline.text});
    steps_.push_back({.lead = step.lead == Lead::MinusOfIt ? Lead::Minus : step.lead,
                      .priority = applied.left,
                      .term = source_.part(0),
                      .depth = step.depth + 1,
                      .follower = outline.text == "," || outline.text == "|" ? nullptr : &uses});
  }
}

void Writer::write_operator(std::string_view name) {
  if (name == "," || name == "|") return put_punctuation(name[0]);
  const bool follows_prefix_atom = after_prefix_atom_;
  put_token(name == ";" ? ";" : quote_atom(name));
  parenthesis_is_risky_ = follows_prefix_atom;
}

void Writer::open_parenthesis() {
  if (parenthesis_is_risky_) put_punctuation(' ');
  put_punctuation('(');
  push_punctuation(')');
}

void Writer::push_elements(const Step& step, std::size_t count, char closer) {
  push_punctuation(closer);
  while (count-- > 0) {
    push_part(Step::Kind::Term, count, step);
    if (count > 0) push_punctuation(',');
  }
}

void Writer::push_cell(const Step& step) {
  push_part(Step::Kind::RestOfList, 1, step);
  push_part(Step::Kind::Term, 0, step);
}

// These fill a step in place, since copying one that was just built stalls the processor.
void Writer::push_part(Step::Kind kind, std::size_t index, const Step& whole) {
  Step& step = steps_.emplace_back();
  step.kind = kind;
  step.term = source_.part(index);
  step.depth = whole.depth + 1;
}

void Writer::push_punctuation(char punctuation) {
  Step& step = steps_.emplace_back();
  step.kind = Step::Kind::Punctuation;
  step.punctuation = punctuation;
}

void Writer::put_token(std::string_view token) {
  if (token.empty()) return;
  if (would_join(last_, token.front())) *text_ += ' ';
  text_->append(token.substr(0, token.size() - 1));
  put_punctuation(token.back());
}

void Writer::put_punctuation(char punctuation) {
  *text_ += last_ = punctuation;
  after_prefix_atom_ = false;
  parenthesis_is_risky_ = false;
}

std::string WholeTermSource::text_of(TermHandle term, std::size_t enough) {
  Writer writer(*this, OperatorTable::standard());
  writer.start(term);
  std::string text;
  return writer.write(text, enough) == Writer::Stop::Done ? text : text.substr(0, enough) + "...";
}

}  // namespace kl1::syntax
