// Lines from a terminal, with editing, history and completion, or else from a pipe.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace kl1::repl {

/// A process may have one.
class LineReader {
 public:
  struct Interrupted {};

  /// `words` gives the candidates for completion.
  explicit LineReader(std::function<std::vector<std::string>()> words);
  ~LineReader();
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  [[nodiscard]] bool is_interactive() const { return editor_ != nullptr; }
  /// With its line feed, or nothing at the end. Throws Interrupted for Ctrl-C.
  std::optional<std::string> read(const char* prompt);

 private:
  struct Editor;
  std::unique_ptr<Editor> editor_;
};

}  // namespace kl1::repl
