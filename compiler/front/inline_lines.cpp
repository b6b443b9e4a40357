#include "front/inline_lines.hpp"

#include <fmt/format.h>

#include "syntax/lexer.hpp"

namespace kl1::front {
namespace {

/// The source from a position to the end of the file.
std::string_view source_from(const syntax::SourceFile& file, Position position) {
  const std::string_view line = file.line(position.line);
  if (line.empty()) return {};
  const auto is_continuation = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; };
  std::size_t at = 0;
  for (std::uint32_t column = 1; column < position.column && at < line.size(); ++column) {
    for (++at; at < line.size() && is_continuation(line[at]);) ++at;
  }
  return file.text().substr(static_cast<std::size_t>(line.data() - file.text().data()) + at);
}

/// The source line of each byte of the string that starts at `position`. Empty if none starts there.
std::vector<std::uint32_t> lines_of_bytes(const syntax::SourceFile& file, Position position) {
  std::vector<std::uint32_t> lines;
  const std::string_view source = source_from(file, position);
  syntax::Lexer lexer(source, position);
  for (syntax::Token piece = lexer.next(); piece.kind == syntax::Token::Kind::String;) {
    const std::size_t end = lines.size() + piece.text.size();
    // The lexer counts the bytes that each line stands for, when that line is closed as a string by itself.
    std::uint32_t line = piece.position.line;
    for (std::string_view rest = source.substr(piece.offset + 1); lines.size() < end && !rest.empty();
         ++line) {
      const std::string_view written = rest.substr(0, std::min(rest.find('\n'), rest.size() - 1) + 1);
      const std::string alone = '"' + std::string(written) + '"';
      lines.resize(std::min(end, lines.size() + syntax::Lexer(alone, position).next().text.size()), line);
      rest.remove_prefix(written.size());
    }
    piece = lexer.next();
  }
  return lines;
}

}  // namespace

void align_inline_lines(Expr& code, const syntax::SourceFile& file) {
  const std::vector<std::uint32_t> lines = lines_of_bytes(file, code.position);
  if (lines.size() != code.text.size()) return;
  std::string aligned;
  std::uint32_t line = code.position.line;  // As the C++ compiler will count.
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const bool starts_line = aligned.ends_with('\n') && !aligned.ends_with("\\\n");
    if (starts_line && line != lines[at]) aligned += fmt::format("#line {}\n", line = lines[at]);
    // C allows a line splice anywhere, but it must not part a % or a backslash from what follows.
    for (; line < lines[at] && !aligned.ends_with('%') && !aligned.ends_with('\\'); ++line) aligned += "\\\n";
    aligned += code.text[at];
    if (code.text[at] == '\n') ++line;
  }
  code.text = std::move(aligned);
}

void align_inline_guards(Predicate& predicate, const syntax::SourceFile& file) {
  for (Clause& clause : predicate.clauses) {
    for (std::vector<Expr>& guard : clause.guards) {
      for (Expr& test : guard) {
        if (!test.is_compound(":", 2) || !test.args[0].is_atom("inline")) continue;
        Expr& code = test.args[1].is_compound(":", 2) ? test.args[1].args[0] : test.args[1];
        if (code.kind == Expr::Kind::String) align_inline_lines(code, file);
      }
    }
  }
}

}  // namespace kl1::front
