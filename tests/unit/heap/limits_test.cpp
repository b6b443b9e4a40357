// Finding a cgroup's limit in fake trees, and the number of ranks that share it.
#include "core/heap/limits.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "core/heap/cgroup.hpp"

namespace kl1 {
namespace {

class Cgroups : public testing::Test {
 protected:
  Cgroups() { EXPECT_NE(mkdtemp(folder_.data()), nullptr); }
  ~Cgroups() override { std::filesystem::remove_all(folder_); }

  void append(const std::string& name, const std::string& line) const {
    const std::filesystem::path path = folder_ + '/' + name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::app) << line << '\n';
  }
  void mount(const std::string& root, const std::string& point, const std::string& system) const {
    append("self/mountinfo", "40 36 0:36 " + root + ' ' + folder_ + '/' + point + " rw shared:9 - " + system);
  }
  /// Such as "500 in v2/job".
  [[nodiscard]] std::string limit() const {
    const std::optional<CgroupLimit> found = find_cgroup_limit(folder_ + "/self");
    return found ? std::to_string(found->bytes) + " in " + found->folder.substr(folder_.size() + 1) : "none";
  }

 private:
  std::string folder_ = testing::TempDir() + "kl1-cgroups-XXXXXX";
};

TEST_F(Cgroups, TheLeastLimitOnTheWayUpCounts) {
  mount("/", "v2", "cgroup2 cgroup2 rw,nsdelegate");
  append("self/cgroup", "0::/slurm/job:7/step/task");
  append("v2/slurm/job:7/step/task/memory.max", "max");
  append("v2/slurm/other/memory.max", "1");
  EXPECT_EQ(limit(), "none");
  append("v2/slurm/job:7/step/memory.max", "700");
  append("v2/slurm/memory.max", "900");
  EXPECT_EQ(limit(), "700 in v2/slurm/job:7/step");
  append("v2/slurm/job:7/memory.max", "500");
  EXPECT_EQ(limit(), "500 in v2/slurm/job:7");
}

TEST_F(Cgroups, VersionOneBesideVersionTwo) {
  mount("/", "cpu", "cgroup cgroup rw,cpu,cpuacct");
  mount("/", "memory", "cgroup cgroup rw,blkio,memory");
  mount("/", "unified", "cgroup2 cgroup2 rw");
  append("self/cgroup", "5:cpu,cpuacct:/elsewhere\n4:blkio,memory:/job/step\n1:name=systemd:/\n0::/");
  append("cpu/job/memory.limit_in_bytes", "1");
  append("memory/elsewhere/memory.limit_in_bytes", "2");
  append("memory/job/step/memory.limit_in_bytes", "9223372036854771712");
  EXPECT_EQ(limit(), "none");
  append("memory/job/memory.limit_in_bytes", "8000000000");
  EXPECT_EQ(limit(), "8000000000 in memory/job");
}

TEST_F(Cgroups, AContainerSeesOnlyItsOwnPart) {
  mount("/docker/ab", "other", "cgroup cgroup rw,memory");
  mount("/docker/abc", "my\\040groups", "cgroup cgroup rw,memory");
  append("self/cgroup", "4:memory:/docker/abc/inner");
  append("otherc/memory.limit_in_bytes", "1");
  append("my groups/memory.limit_in_bytes", "600");
  EXPECT_EQ(limit(), "600 in my groups");
  append("my groups/inner/memory.stat", "cache 0\nhierarchical_memory_limit 400\nhierarchical_memsw_limit 9");
  EXPECT_EQ(limit(), "400 in my groups/inner");
}

TEST_F(Cgroups, ANamespaceHasItsLimitAtTheRoot) {
  mount("/", "v2", "cgroup2 cgroup rw");
  append("self/cgroup", "0::/");
  append("v2/memory.max", "300");
  EXPECT_EQ(limit(), "300 in v2");
}

TEST_F(Cgroups, WhatCannotBeSeenIsNoLimit) {
  EXPECT_EQ(limit(), "none");
  append("self/mountinfo", "nonsense\n - cgroup2\n");
  mount("/", "v2", "cgroup2 cgroup rw");
  append("self/cgroup", "0::/../outside");
  append("v2/memory.max", "300");
  EXPECT_EQ(limit(), "none");
}

TEST(Ranks, AreCountedAsTheLauncherSays) {
  const auto on_slurm_host = [](const char* host) {
    setenv("SLURM_NODEID", host, 1);
    return ranks_on_host();
  };
  unsetenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  setenv("SLURM_STEP_TASKS_PER_NODE", "4(x2),3,12(x10)", 1);
  EXPECT_THAT((std::array{on_slurm_host("0"), on_slurm_host("1"), on_slurm_host("2"), on_slurm_host("12"),
                          on_slurm_host("13")}),
              testing::ElementsAre(4, 4, 3, 12, 1));
  setenv("OMPI_COMM_WORLD_LOCAL_SIZE", "6", 1);
  EXPECT_EQ(on_slurm_host("0"), 6U);
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE", "SLURM_NODEID"})
    unsetenv(name);
  EXPECT_EQ(ranks_on_host(), 1U);
}

}  // namespace
}  // namespace kl1
