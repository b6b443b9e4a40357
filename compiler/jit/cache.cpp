// An entry is a file named by its key. It holds a digest of the key and the rest, and then each object
// after its size and a space. It appears whole, by renaming, and is checked whole before use.
#include "jit/cache.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <llvm/Support/BLAKE3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "jit/jit.hpp"

namespace kl1::jit {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kMostBytes = std::uintmax_t{256} << 20;
constexpr std::size_t kMostEntries = 1000;

std::string digest(std::string_view text) {
  return fmt::format(
      "{:02x}",
      fmt::join(llvm::BLAKE3::hash({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}), ""));
}

std::string sized(std::string_view text) { return fmt::format("{} {}", text.size(), text); }

fs::path cache_folder() {
  // The specification says to ignore a relative path.
  if (const char* base = std::getenv("XDG_CACHE_HOME"); base != nullptr && *base == '/')
    return fs::path(base) / "kl1";
  if (const char* home = std::getenv("HOME"); home != nullptr && *home == '/')
    return fs::path(home) / ".cache" / "kl1";
  return {};
}

/// Code is run from an entry, so nobody else may have written it.
bool is_own_file(const fs::path& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
         (status.st_mode & (S_IWGRP | S_IWOTH)) == 0 &&
         static_cast<std::uintmax_t>(status.st_size) <= kMostBytes;
}

/// Removes the entries that were used longest ago.
void prune(const fs::path& folder) {
  std::error_code error;
  std::vector<std::pair<fs::file_time_type, fs::path>> entries;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::error_code ignored;
    if (entry->path().filename().string().starts_with("code-"))
      entries.emplace_back(entry->last_write_time(ignored), entry->path());
  }
  std::ranges::sort(entries, std::greater());
  std::uintmax_t bytes = 0;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    const std::uintmax_t size = fs::file_size(entries[index].second, error);
    if (!error) bytes += size;
    if (bytes > kMostBytes || index >= kMostEntries) fs::remove(entries[index].second, error);
  }
}

}  // namespace

Cache::Cache(const std::deque<syntax::SourceFile>& sources, std::string_view options) {
  struct stat self{};
  if (stat("/proc/self/exe", &self) != 0) return;
  std::string inputs = fmt::format("{} {} {} {} {}", self.st_size, self.st_mtim.tv_sec, self.st_mtim.tv_nsec,
                                   sized(options), sized(target_description()));
  // The code has the files' names in it, for reports.
  for (const syntax::SourceFile& source : sources) inputs += sized(source.path()) + sized(source.text());
  key_ = "code-" + digest(inputs);
  folder_ = cache_folder();
}

std::optional<std::vector<std::string>> Cache::load() const {
  const fs::path path = folder_ / key_;
  if (folder_.empty() || !is_own_file(path)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  std::string expected;
  std::getline(file, expected);
  const std::string body = (std::ostringstream() << file.rdbuf()).str();
  if (expected != digest(key_ + body)) return std::nullopt;

  std::vector<std::string> objects;
  for (const char* next = body.data(); next < body.data() + body.size();) {
    std::size_t size = 0;
    next = std::from_chars(next, body.data() + body.size(), size).ptr + 1;
    objects.push_back(body.substr(static_cast<std::size_t>(next - body.data()), size));
    next += size;
  }
  utimensat(AT_FDCWD, path.c_str(), nullptr, 0);
  return objects;
}

void Cache::store(const std::vector<std::string>& objects) const {
  if (folder_.empty()) return;
  std::string body;
  for (const std::string& object : objects) body += sized(object);
  const std::string entry = digest(key_ + body) + '\n' + body;

  std::error_code ignored;
  fs::create_directories(folder_, ignored);
  std::string temporary = folder_ / (key_ + ".XXXXXX");
  const int file = mkostemp(temporary.data(), O_CLOEXEC);
  if (file < 0) return;
  const bool is_written = write(file, entry.data(), entry.size()) == std::ssize(entry);
  if (close(file) != 0 || !is_written || rename(temporary.c_str(), (folder_ / key_).c_str()) != 0)
    unlink(temporary.c_str());
  prune(folder_);
}

}  // namespace kl1::jit
