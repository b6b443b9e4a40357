// After its first line, an archive has a header of 60 characters before each member. The member "//" holds
// the names that are too long for a header, and "/" is the linker's index.
#include "driver/archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "driver/translation.hpp"
#include "kl1/error.hpp"

namespace kl1::driver {

void for_each_member(const std::string& path,
                     const std::function<void(const std::string& name, std::string_view bytes)>& visit) {
  constexpr std::string_view kFirstLine = "!<arch>\n";
  constexpr std::size_t kHeaderBytes = 60;
  constexpr std::size_t kNameBytes = 16;
  constexpr std::size_t kSizeOffset = 48;
  const std::string contents = contents_of(path);
  // The members of a thin archive are files of their own, named from its folder.
  const bool is_thin = contents.starts_with("!<thin>\n");
  if (!is_thin && !contents.starts_with(kFirstLine)) return;

  const auto require = [&path](bool condition) {
    if (!condition) throw Fault(fmt::format("the archive '{}' is damaged", path));
  };
  const auto number_at = [&require](std::string_view text) {
    std::size_t number = 0;
    require(std::from_chars(text.begin(), text.end(), number).ec == std::errc());
    return number;
  };
  std::string_view long_names;
  for (std::string_view rest = std::string_view(contents).substr(kFirstLine.size()); !rest.empty();) {
    require(rest.size() >= kHeaderBytes && rest.substr(0, kHeaderBytes).ends_with("`\n"));
    std::string_view name = rest.substr(0, kNameBytes);
    const bool is_table = name.starts_with("/ ") || name.starts_with("//") || name.starts_with("/SYM64/");
    const std::size_t size = is_thin && !is_table ? 0 : number_at(rest.substr(kSizeOffset));
    require(size <= rest.size() - kHeaderBytes);
    const std::string_view bytes = rest.substr(kHeaderBytes, size);
    rest.remove_prefix(std::min(kHeaderBytes + size + size % 2, rest.size()));
    if (name.starts_with("//")) long_names = bytes;
    if (is_table) continue;
    if (name.starts_with('/')) {
      const std::size_t start = number_at(name.substr(1));
      require(start < long_names.size());
      name = long_names.substr(start, long_names.find("/\n", start) - start);
    } else {
      name = name.substr(0, name.find('/'));
    }
    if (is_thin) {
      visit(std::string(name), contents_of(std::filesystem::path(path).parent_path() / name));
    } else {
      visit(std::string(name), bytes);
    }
  }
}

}  // namespace kl1::driver
