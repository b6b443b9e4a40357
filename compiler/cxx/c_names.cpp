#include "cxx/c_names.hpp"

#include <algorithm>
#include <initializer_list>

#include "syntax/characters.hpp"

namespace kl1::cxx {
namespace {

struct CToken {
  std::string_view text;  ///< A word, a literal, or one other character.
  bool in_directive = false;
  bool in_file_scope = false;  ///< Outside all braces and parentheses.

  [[nodiscard]] bool is_name() const {
    return !text.empty() && syntax::is_alphanumeric(text[0]) && !syntax::is_digit(text[0]);
  }
  [[nodiscard]] bool is_one_of(std::initializer_list<std::string_view> texts) const {
    return std::ranges::find(texts, text) != texts.end();
  }
};

std::size_t length_through(std::string_view code, std::string_view closer, std::size_t from) {
  return std::min(code.find(closer, from), code.size() - closer.size()) + closer.size();
}

/// Of the layout, line splice or comment at the start, or 0. A line's ending is not layout here.
std::size_t gap_length(std::string_view code) {
  if (code.starts_with("\\\n")) return 2;
  if (code.starts_with("/*")) return length_through(code, "*/", 2);
  if (code.starts_with("//")) return std::min(code.find('\n'), code.size());
  return code[0] != '\n' && syntax::is_layout(code[0]) ? 1 : 0;
}

std::size_t token_length(std::string_view code, bool is_header) {
  if (is_header && code[0] == '<') return length_through(code, ">", 1);
  std::size_t length = 1;
  if (code[0] == '"' || code[0] == '\'') {
    while (length < code.size() && code[length] != code[0] && code[length] != '\n')
      length += code[length] == '\\' ? 2U : 1U;
    return std::min(length + 1, code.size());
  }
  while (syntax::is_alphanumeric(code[0]) && length < code.size() && syntax::is_alphanumeric(code[length]))
    ++length;
  return length;
}

std::vector<CToken> c_tokens(std::string_view code, CScope scope) {
  std::vector<CToken> tokens;
  bool in_directive = false;
  int depth = scope == CScope::File ? 0 : 1;
  while (!code.empty()) {
    std::size_t length = gap_length(code);
    if (code[0] == '\n') {
      in_directive = false;
      length = 1;
    } else if (length == 0) {
      in_directive |= code[0] == '#';
      length = token_length(code, in_directive && !tokens.empty() && tokens.back().text == "include");
      const CToken& token = tokens.emplace_back(CToken{code.substr(0, length), in_directive, depth == 0});
      if (!in_directive && token.is_one_of({"{", "("})) ++depth;
      if (!in_directive && token.is_one_of({"}", ")"})) --depth;
    }
    code.remove_prefix(length);
  }
  return tokens;
}

/// A token and those around it.
class Neighbourhood {
 public:
  Neighbourhood(const std::vector<CToken>& tokens, std::size_t index)
      : tokens_(tokens), index_(static_cast<std::ptrdiff_t>(index)) {}

  [[nodiscard]] CName::Role role() const {
    using enum CName::Role;
    if (at(-2).text == "#" && at(-1).text == "define") return Declared;
    if (at(1).text != "(") {
      const bool ends_declarator = at(1).is_one_of({"=", ";", ",", "["});
      return at(0).in_file_scope && ends_declarator && (follows_type() || at(-1).text == ",") ? Declared
                                                                                              : Mentioned;
    }
    if (follows_type() || (at(0).in_file_scope && !at(0).in_directive && at(-1).text == ","))
      return at(2).text == ")" && at(3).is_one_of({";", ","}) ? DeclaredLoosely : Declared;
    const bool is_member = at(-1).text == "." || (at(-2).text == "-" && at(-1).text == ">");
    return is_member ? Mentioned : Called;
  }

 private:
  /// An empty token past either end.
  [[nodiscard]] CToken at(std::ptrdiff_t distance) const {
    const auto index = static_cast<std::size_t>(index_ + distance);
    return index < tokens_.size() ? tokens_[index] : CToken();
  }

  [[nodiscard]] bool follows_type() const {
    std::ptrdiff_t distance = -1;
    while (at(distance).text == "*") --distance;
    const CToken type = at(distance);
    if (!type.is_name() || type.in_directive || type.is_one_of({"return", "else", "do", "case", "sizeof"}))
      return false;
    // Stars may also be a multiplication.
    const CToken before = at(distance - 1);
    return distance == -1 ||
           type.is_one_of({"char", "void", "int", "short", "long", "unsigned", "float", "double", "FILE"}) ||
           before.is_one_of({"struct", "extern", "static", "const"}) ||
           (type.in_file_scope && (before.in_directive || before.is_one_of({"", ";", "}"})));
  }

  const std::vector<CToken>& tokens_;
  std::ptrdiff_t index_;
};

}  // namespace

std::vector<CName> find_c_names(std::string_view code, CScope scope) {
  const std::vector<CToken> tokens = c_tokens(code, scope);
  std::vector<CName> names;
  for (std::size_t index = 0; index < tokens.size(); ++index) {
    if (index >= 2 && tokens[index - 2].text == "#" && tokens[index - 1].text == "include") {
      names.push_back({CName::Role::Included, tokens[index].text});
    } else if (tokens[index].is_name()) {
      names.push_back({Neighbourhood(tokens, index).role(), tokens[index].text});
    }
  }
  return names;
}

}  // namespace kl1::cxx
