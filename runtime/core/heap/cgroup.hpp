// Finds the memory limit of a process's control group, in either version of cgroups.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace kl1 {

struct CgroupLimit {
  std::size_t bytes = 0;
  std::string folder;  ///< Of the group that sets it.
};

/// The least limit of the group and of those above it. `process` is a folder such as /proc/self.
std::optional<CgroupLimit> find_cgroup_limit(const std::string& process);

}  // namespace kl1
