// Renders diagnostics. Nothing from the source reaches the terminal as a control code or as broken UTF-8.
#include "syntax/diagnostics.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "syntax/encoding.hpp"
#include "syntax/json.hpp"
#include "syntax/position.hpp"

namespace kl1::syntax {
namespace {

constexpr std::uint32_t kWindowColumns = 120;
constexpr std::size_t kGutterWidth = 5;

bool is_wide(char32_t code) {
  return (code >= 0x1100 && code <= 0x115F) || (code >= 0x2E80 && code <= 0xA4CF) ||
         (code >= 0xAC00 && code <= 0xD7A3) || (code >= 0xF900 && code <= 0xFAFF) ||
         (code >= 0xFF01 && code <= 0xFF60) || (code >= 0x1F300 && code <= 0x3FFFD);
}

bool is_safe_to_show(Utf8Character character) {
  const char32_t code = character.code;
  const bool is_control = (code < ' ' && code != '\t') || (code >= 0x7F && code <= 0x9F);
  const bool reorders_text = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return character.bytes > 0 && !is_control && !reorders_text;
}

/// Moves one column from `text` to `shown`, and gives the blanks that would stand under it.
std::string_view show_column(std::string_view& text, std::string& shown) {
  const Utf8Character character = decode_utf8(text);
  const std::size_t bytes = column_bytes(text);
  shown += is_safe_to_show(character) ? text.substr(0, bytes) : "?";
  text.remove_prefix(bytes);
  if (character.code == '\t') return "\t";
  return is_wide(character.code) ? "  " : " ";
}

std::string_view name_of(Message::Severity severity) {
  return severity == Message::Severity::Error     ? "error"
         : severity == Message::Severity::Warning ? "warning"
                                                  : "note";
}

std::string coloured(const Message& message) {
  const std::string colour = message.severity == Message::Severity::Error     ? "\x1B[1;31m"
                             : message.severity == Message::Severity::Warning ? "\x1B[1;35m"
                                                                              : "\x1B[1;36m";
  const std::string bold = "\x1B[0;1m";
  const std::string plain = "\x1B[0m";
  std::string heading = render_heading(message.path, message.position, name_of(message.severity), "");
  heading.resize(heading.rfind(name_of(message.severity)));
  std::string excerpt = message.excerpt;
  if (!excerpt.empty()) excerpt.replace(excerpt.size() - 2, 1, colour + '^' + plain);
  return bold + heading + colour + std::string(name_of(message.severity)) + ": " + bold +
         made_safe(message.text) + plain + '\n' + excerpt;
}

std::string not_shown(std::size_t count, std::size_t most, std::string_view noun) {
  if (count <= most || most == 0) return {};
  const std::size_t hidden = count - most;
  return std::to_string(hidden) + " more " + std::string(noun) + (hidden == 1 ? " is" : "s are") +
         " not shown\n";
}

}  // namespace

std::string made_safe(std::string_view text) {
  std::string shown;
  while (!text.empty()) show_column(text, shown);
  return shown;
}

bool wants_colour(int descriptor) {
  const char* const refusal = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  return isatty(descriptor) != 0 && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || terminal != std::string_view("dumb"));
}

std::string render_heading(std::string_view path, Position position, std::string_view severity,
                           std::string message) {
  std::string prefix(path);
  if (position.line != 0)
    prefix += ':' + std::to_string(position.line) + ':' + std::to_string(position.column);
  message.insert(0, prefix + ": " + std::string(severity) + ": ");
  return made_safe(message) + '\n';
}

std::string render_excerpt(std::string_view line, std::uint32_t number, std::uint32_t column) {
  const std::uint32_t first = column > kWindowColumns * 3 / 4 ? column - kWindowColumns / 2 : 1;
  for (std::uint32_t at = 1; at < first && !line.empty(); ++at) line.remove_prefix(column_bytes(line));
  std::string shown = first > 1 ? "..." : "";
  std::string indent(shown.size(), ' ');
  for (std::uint32_t at = first; at - first < kWindowColumns && !line.empty(); ++at) {
    const std::string_view blanks = show_column(line, shown);
    if (at < column) indent += blanks;
  }
  if (!line.empty()) shown += "...";

  std::string gutter = std::to_string(number);
  gutter.insert(0, kGutterWidth - std::min(kGutterWidth, gutter.size()), ' ');
  return gutter + " | " + shown + '\n' + std::string(gutter.size(), ' ') + " | " + indent + "^\n";
}

void Diagnostics::error(const SourceFile& file, Position position, std::string message) {
  if (admit(errors_, most_errors_)) add(file, position, Message::Severity::Error, std::move(message));
}

void Diagnostics::warning(const SourceFile& file, Position position, std::string message) {
  if (admit(warnings_, most_warnings_)) add(file, position, Message::Severity::Warning, std::move(message));
}

void Diagnostics::note(const SourceFile& file, Position position, std::string message) {
  if (showing_) add(file, position, Message::Severity::Note, std::move(message));
}

void Diagnostics::error(std::string_view path, std::string message) {
  if (admit(errors_, most_errors_))
    messages_.push_back({Message::Severity::Error, std::string(path), {}, std::move(message)});
}

std::string Diagnostics::render(bool in_colour) const {
  std::string text;
  for (const Message& message : messages_) {
    text += in_colour
                ? coloured(message)
                : render_heading(message.path, message.position, name_of(message.severity), message.text) +
                      message.excerpt;
  }
  return text + not_shown(errors_, most_errors_, "error") + not_shown(warnings_, most_warnings_, "warning");
}

std::string Diagnostics::render_json() const {
  std::string text = "[";
  for (const Message& message : messages_) {
    const bool is_note = message.severity == Message::Severity::Note;
    if (text.size() > 1 && !is_note) text += "]}";
    if (text.back() != '[') text += ',';
    text += R"({"severity":")" + std::string(name_of(message.severity)) + R"(","file":)" +
            json_string(message.path) + R"(,"line":)" + std::to_string(message.position.line) +
            R"(,"column":)" + std::to_string(message.position.column) + R"(,"message":)" +
            json_string(message.text) + (is_note ? "}" : R"(,"notes":[)");
  }
  return text + (messages_.empty() ? "]\n" : "]}]\n");
}

bool Diagnostics::admit(std::size_t& count, std::size_t most) {
  showing_ = ++count <= most;
  return showing_;
}

void Diagnostics::add(const SourceFile& file, Position position, Message::Severity severity,
                      std::string message) {
  const std::string_view line = file.line(position.line);
  messages_.push_back({severity, file.path(), position, std::move(message),
                       line.empty() ? "" : render_excerpt(line, position.line, position.column)});
}

}  // namespace kl1::syntax
