#include "input/tptp_lexer.hpp"

#include <algorithm>

#include "input/readers.hpp"
#include "syntax/position.hpp"

namespace mgtp {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kWordCharacters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

std::size_t span_of(std::string_view text, std::string_view characters, std::size_t from) {
  return std::min(text.find_first_not_of(characters, from), text.size());
}

}  // namespace

void TptpLexer::refuse(kl1::syntax::Position position, std::string message, std::string_view status) const {
  kl1::syntax::Diagnostics diagnostics;
  diagnostics.error(file_, position, std::move(message));
  throw Refusal{status, diagnostics.render()};
}

std::string_view TptpLexer::take(std::size_t bytes) {
  const std::string_view taken = rest_.substr(0, bytes);
  rest_.remove_prefix(taken.size());
  position_ = kl1::syntax::position_after(position_, taken);
  return taken;
}

void TptpLexer::skip_layout() {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  for (;;) {
    // DOS ended its files with Ctrl-Z.
    take(span_of(rest_, " \t\n\r\f\v\x1A", 0));
    if (rest_.starts_with('%') || rest_.starts_with('#')) {
      take(rest_.find('\n'));
    } else if (rest_.starts_with("/*")) {
      const std::size_t end = rest_.find("*/", 2);
      if (end == std::string_view::npos) refuse(position_, "this comment is never closed");
      take(end + 2);
    } else if (rest_.starts_with(kNoBreakSpace) || rest_.starts_with(kl1::syntax::kUtf8Mark)) {
      take(kl1::syntax::column_bytes(rest_));
    } else {
      return;
    }
  }
}

std::string TptpLexer::take_quoted() {
  std::string text;
  for (std::size_t at = 1; at < rest_.size() && rest_[at] != '\n'; ++at) {
    if (rest_[at] == rest_[0]) {
      take(at + 1);
      return text;
    }
    if (rest_[at] == '\\' && at + 1 < rest_.size()) ++at;
    text += rest_[at];
  }
  refuse(position_, "this quote is not closed on its line");
}

std::size_t TptpLexer::number_length() const {
  const auto after_digits = [this](std::size_t start, std::string_view signs) -> std::size_t {
    if (start < rest_.size() && signs.find(rest_[start]) != std::string_view::npos) ++start;
    const std::size_t end = span_of(rest_, kDigits, start);
    return end > start ? end : 0;
  };
  std::size_t end = after_digits(0, "+-");
  for (const std::string_view marks : {"./", "eE"}) {
    if (end > 0 && end < rest_.size() && marks.find(rest_[end]) != std::string_view::npos)
      end = std::max(end, after_digits(end + 1, marks[0] == 'e' ? "+-" : ""));
  }
  return end;
}

Token TptpLexer::next() {
  using enum Token::Kind;
  skip_layout();
  const kl1::syntax::Position start = position_;
  const auto token = [&](Token::Kind kind, std::size_t bytes) {
    return Token{kind, std::string(take(bytes)), start};
  };
  if (rest_.empty()) return token(End, 0);
  const char first = rest_[0];
  if (first == '\'' || first == '"') return {first == '"' ? Distinct : Name, take_quoted(), start};
  if (const std::size_t length = number_length()) return token(Number, length);
  if (first == '$') return token(Defined, span_of(rest_, kWordCharacters, span_of(rest_, "$", 0)));
  if (const std::size_t length = span_of(rest_, kWordCharacters, 0))
    return token(first >= 'a' ? Name : Variable, length);
  for (const std::string_view mark : {"<=>", "<~>", "=>", "<=", "!=", "~|", "~&"}) {
    if (rest_.starts_with(mark)) return token(Punctuation, mark.size());
  }
  return token(Punctuation, kl1::syntax::column_bytes(rest_));
}

}  // namespace mgtp
