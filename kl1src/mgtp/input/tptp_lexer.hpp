// The tokens of TPTP.
#pragma once

#include <string>
#include <string_view>

#include "syntax/expr.hpp"
#include "syntax/source.hpp"

namespace mgtp {

struct Token {
  enum class Kind : std::uint8_t {
    Name,  ///< Without its quotes, if it had any.
    Variable,
    Defined,  ///< Starts with a dollar sign.
    Number,
    Distinct,  ///< Between double quotes, which are left off.
    Punctuation,
    End,
  };
  Kind kind = Kind::End;
  std::string text;
  kl1::syntax::Position position;

  [[nodiscard]] bool is(std::string_view punctuation) const {
    return kind == Kind::Punctuation && text == punctuation;
  }
};

class TptpLexer {
 public:
  explicit TptpLexer(const kl1::syntax::SourceFile& file) : file_(file), rest_(file.text()) {}

  /// Throws Refusal.
  Token next();
  [[noreturn]] void refuse(kl1::syntax::Position position, std::string message,
                           std::string_view status = "SyntaxError") const;

 private:
  std::string_view take(std::size_t bytes);
  void skip_layout();
  std::string take_quoted();
  [[nodiscard]] std::size_t number_length() const;

  const kl1::syntax::SourceFile& file_;
  std::string_view rest_;
  kl1::syntax::Position position_{1, 1};
};

}  // namespace mgtp
