// A source file in memory, and loading one however its editor saved it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kl1::syntax {

class Diagnostics;

class SourceFile {
 public:
  /// Drops a UTF-8 byte order mark, and makes every line end with a line feed.
  SourceFile(std::string path, std::string text);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string_view text() const { return text_; }
  /// A line without its ending, counting from 1. Empty if there is no such line.
  [[nodiscard]] std::string_view line(std::uint32_t number) const;

 private:
  std::string path_;
  std::string text_;
  std::vector<std::size_t> line_starts_;
};

/// Makes a source file of a file's bytes, converting UTF-16, or reports why they are not source text.
std::optional<SourceFile> decode_source(const std::string& path, std::string bytes, Diagnostics& diagnostics);

/// Reads and decodes a file, or reports why not.
std::optional<SourceFile> load_source(const std::string& path, Diagnostics& diagnostics);

}  // namespace kl1::syntax
