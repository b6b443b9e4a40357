// Errors, warnings and notes about source text, in the form that editors understand:
//
//   sum.kl1:3:14: error: this '(' is never closed
//       3 | main :- print(sum.
//         |              ^
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "syntax/expr.hpp"
#include "syntax/source.hpp"

namespace kl1::syntax {

struct Message {
  enum class Severity : std::uint8_t { Error, Warning, Note };

  Severity severity = Severity::Error;
  std::string path;
  Position position;
  std::string text;
  std::string excerpt;  ///< As render_excerpt() gives it, or nothing.
};

/// A file need not outlive the messages about it.
class Diagnostics {
 public:
  static constexpr std::size_t kMaxShown = 20;

  /// Errors past the first limit are only counted, and so are warnings past the second.
  explicit Diagnostics(std::size_t most_errors = kMaxShown, std::size_t most_warnings = kMaxShown)
      : most_errors_(most_errors), most_warnings_(most_warnings) {}

  void error(const SourceFile& file, Position position, std::string message);
  void warning(const SourceFile& file, Position position, std::string message);
  /// Adds to the last error or warning.
  void note(const SourceFile& file, Position position, std::string message);
  /// An error about a whole file.
  void error(std::string_view path, std::string message);

  [[nodiscard]] bool has_errors() const { return errors_ > 0; }
  [[nodiscard]] std::size_t error_count() const { return errors_; }
  [[nodiscard]] bool shows_next_error() const { return errors_ < most_errors_; }
  /// Those that are shown, each before its notes.
  [[nodiscard]] const std::vector<Message>& messages() const { return messages_; }
  /// Whole lines, or nothing if nothing was reported.
  [[nodiscard]] std::string render(bool in_colour = false) const;
  /// One line: an array with an object for each error and warning, which holds its notes.
  [[nodiscard]] std::string render_json() const;

 private:
  bool admit(std::size_t& count, std::size_t most);
  void add(const SourceFile& file, Position position, Message::Severity severity, std::string message);

  std::vector<Message> messages_;
  std::size_t most_errors_;
  std::size_t most_warnings_;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
  bool showing_ = true;
};

/// Whether this descriptor is a terminal, and the user has not turned colour off.
bool wants_colour(int descriptor);

/// The text without control codes or broken UTF-8.
std::string made_safe(std::string_view text);

/// The line "path:line:column: severity: message".
std::string render_heading(std::string_view path, Position position, std::string_view severity,
                           std::string message);

/// A numbered line of text, and under it a caret at `column` of `line`.
std::string render_excerpt(std::string_view line, std::uint32_t number, std::uint32_t column);

}  // namespace kl1::syntax
