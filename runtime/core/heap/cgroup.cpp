// The file `cgroup` gives the group's path in each hierarchy. `mountinfo` says where each hierarchy is
// mounted, and from which of its groups down, since a container often sees only its own.
#include "core/heap/cgroup.hpp"

#include <string_view>

#include "core/heap/system_files.hpp"

namespace kl1 {
namespace {

enum class CgroupVersion : bool { One, Two };

struct CgroupMount {
  CgroupVersion version;
  std::string root;  ///< The group that is seen at `point`.
  std::string point;
};

bool lists_memory(std::string_view controllers) {
  while (!controllers.empty()) {
    if (take_field(controllers, ',') == "memory") return true;
  }
  return false;
}

std::string_view without_last_slash(std::string_view path) {
  return path.ends_with('/') ? path.substr(0, path.size() - 1) : path;
}

/// mountinfo writes a space, a tab, a line feed or a backslash as a backslash and three octal digits.
std::string unescape_mount_path(std::string_view text) {
  constexpr std::size_t kDigits = 3;
  constexpr int kOctal = 8;
  std::string path(take_field(text, '\\'));
  while (text.size() >= kDigits) {
    path += static_cast<char>(leading_number(text.substr(0, kDigits), kOctal).value_or('?'));
    text.remove_prefix(kDigits);
    path += take_field(text, '\\');
  }
  return path;
}

/// A line is `id parent device root point options [tags] - type source options`.
std::optional<CgroupMount> parse_memory_mount(std::string_view line) {
  constexpr std::string_view kDivider = " - ";
  const std::size_t divider = line.find(kDivider);
  if (divider == std::string_view::npos) return std::nullopt;
  std::string_view system = line.substr(divider + kDivider.size());
  const std::string_view type = take_field(system, ' ');
  take_field(system, ' ');
  if (type != "cgroup2" && (type != "cgroup" || !lists_memory(system))) return std::nullopt;
  for (int skipped = 0; skipped < 3; ++skipped) take_field(line, ' ');
  const std::string_view root = without_last_slash(take_field(line, ' '));
  return CgroupMount{type == "cgroup" ? CgroupVersion::One : CgroupVersion::Two, unescape_mount_path(root),
                     unescape_mount_path(take_field(line, ' '))};
}

/// A line is `number:controllers:path`, and version 2 lists no controllers.
std::optional<std::string_view> find_group(std::string_view groups, CgroupVersion version) {
  while (!groups.empty()) {
    std::string_view line = take_field(groups, '\n');
    take_field(line, ':');
    const std::string_view controllers = take_field(line, ':');
    if (version == CgroupVersion::Two ? controllers.empty() : lists_memory(controllers))
      return without_last_slash(line);
  }
  return std::nullopt;
}

/// Version 1 also tells of the groups above, even those that are not mounted.
std::optional<std::size_t> inherited_limit(const std::string& folder) {
  constexpr std::string_view kName = "hierarchical_memory_limit ";
  const std::string counts = read_system_file(folder + "/memory.stat");
  const std::size_t place = counts.find(kName);
  if (place == std::string::npos) return std::nullopt;
  return leading_number(std::string_view(counts).substr(place + kName.size()));
}

void lower_to_limits_of(const CgroupMount& mount, std::string_view group, std::optional<CgroupLimit>& least) {
  const auto lower = [&least](std::optional<std::size_t> bytes, const std::string& folder) {
    // Version 1 writes "none" as a number near 2^63.
    constexpr std::size_t kNoLimit = std::size_t{1} << 62;
    if (bytes && *bytes < (least ? least->bytes : kNoLimit)) least = {*bytes, folder};
  };
  if (!group.starts_with(mount.root)) return;
  group.remove_prefix(mount.root.size());
  // A group outside the process's cgroup namespace has a path that climbs, and cannot be seen.
  if (!group.empty() && (group[0] != '/' || group == "/.." || group.starts_with("/../"))) return;
  const char* const file = mount.version == CgroupVersion::Two ? "/memory.max" : "/memory.limit_in_bytes";
  for (std::string_view above = group;; above = above.substr(0, above.rfind('/'))) {
    const std::string folder = mount.point + std::string(above);
    lower(leading_number(read_system_file(folder + file)), folder);
    if (above.empty()) break;
  }
  const std::string own = mount.point + std::string(group);
  if (mount.version == CgroupVersion::One) lower(inherited_limit(own), own);
}

}  // namespace

std::optional<CgroupLimit> find_cgroup_limit(const std::string& process) {
  const std::string groups = read_system_file(process + "/cgroup");
  const std::string mounts = read_system_file(process + "/mountinfo");
  std::optional<CgroupLimit> least;
  for (std::string_view lines = mounts; !lines.empty();) {
    const std::optional<CgroupMount> mount = parse_memory_mount(take_field(lines, '\n'));
    if (!mount) continue;
    if (const std::optional<std::string_view> group = find_group(groups, mount->version))
      lower_to_limits_of(*mount, *group, least);
  }
  return least;
}

}  // namespace kl1
