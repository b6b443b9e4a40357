// Reads source files, and brings their encodings and line endings to one form.
#include "syntax/source.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "syntax/diagnostics.hpp"
#include "syntax/encoding.hpp"
#include "syntax/limits.hpp"
#include "syntax/position.hpp"

namespace kl1::syntax {
namespace {

using namespace std::string_view_literals;

void normalise_line_endings(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t ending = line_ending_bytes(std::string_view(text).substr(at));
    text[kept++] = ending > 0 ? '\n' : text[at];
    at += std::max<std::size_t>(ending, 1);
  }
  text.resize(kept);
}

/// Why these bytes are not text that can be read, or nothing if they may be.
std::string_view why_not_text(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    return "the file is UTF-32; save it as UTF-8";
  }
  if (Utf16Decoder::for_mark(bytes)) return {};
  const std::string_view start = bytes.substr(0, 512);
  std::size_t even_zeros = 0;
  std::size_t odd_zeros = 0;
  for (std::size_t at = 0; at < start.size(); ++at) {
    if (start[at] == '\0') ++(at % 2 == 0 ? even_zeros : odd_zeros);
  }
  const auto [fewer, more] = std::minmax(even_zeros, odd_zeros);
  if (more < 2) return {};
  if (more * 8 > start.size() && fewer * 8 < more) {
    return "the file seems to be UTF-16 without a byte order mark; save it as UTF-8";
  }
  return "the file holds binary data, not KL1 source";
}

}  // namespace

SourceFile::SourceFile(std::string path, std::string text) : path_(std::move(path)), text_(std::move(text)) {
  if (text_.starts_with(kUtf8Mark)) text_.erase(0, kUtf8Mark.size());
  normalise_line_endings(text_);
  line_starts_.push_back(0);
  for (std::size_t at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1)) {
    line_starts_.push_back(at + 1);
  }
}

std::string_view SourceFile::line(std::uint32_t number) const {
  if (number == 0 || number > line_starts_.size()) return {};
  const std::size_t start = line_starts_[number - 1];
  const std::size_t end = number < line_starts_.size() ? line_starts_[number] - 1 : text_.size();
  return text().substr(start, end - start);
}

std::optional<SourceFile> decode_source(const std::string& path, std::string bytes,
                                        Diagnostics& diagnostics) {
  if (const std::string_view why = why_not_text(bytes); !why.empty()) {
    diagnostics.error(path, std::string(why));
    return std::nullopt;
  }
  if (bytes.size() > kMaxTextBytes) {
    bytes.resize(kMaxTextBytes);
    const Position end = position_after({1, 1}, bytes);
    diagnostics.error(SourceFile(path, std::move(bytes)), end,
                      "the file is larger than the limit of " + std::to_string(kMaxTextBytes >> 20) + " MiB");
    return std::nullopt;
  }
  std::optional<Utf16Decoder> decoder = Utf16Decoder::for_mark(bytes);
  if (!decoder) return SourceFile(path, std::move(bytes));

  std::string text;
  decoder->decode(std::string_view(bytes).substr(2), text);
  decoder->finish(text);
  if (const std::optional<std::size_t> damage = decoder->first_damage()) {
    const Position position = position_after({1, 1}, std::string_view(text).substr(0, *damage));
    diagnostics.error(SourceFile(path, std::move(text)), position,
                      "the file is UTF-16, but half a character is missing here");
    return std::nullopt;
  }
  return SourceFile(path, std::move(text));
}

std::optional<SourceFile> load_source(const std::string& path, Diagnostics& diagnostics) {
  const auto close = [](std::FILE* opened) { static_cast<void>(std::fclose(opened)); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  constexpr std::size_t kPieceBytes = 65536;
  std::string bytes;
  while (file && bytes.size() <= kMaxTextBytes && std::feof(file.get()) == 0 &&
         std::ferror(file.get()) == 0) {
    const std::size_t size = bytes.size();
    bytes.resize(size + kPieceBytes);
    bytes.resize(size + std::fread(&bytes[size], 1, kPieceBytes, file.get()));
  }
  if (!file || std::ferror(file.get()) != 0) {
    diagnostics.error(path, "cannot read the file: " + std::generic_category().message(errno));
    return std::nullopt;
  }
  return decode_source(path, std::move(bytes), diagnostics);
}

}  // namespace kl1::syntax
