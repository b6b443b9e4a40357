#include "core/heap/limits.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <map>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "core/heap/cgroup.hpp"
#include "core/heap/system_files.hpp"

namespace kl1 {
namespace {

constexpr std::size_t kMegabyteBytes = std::size_t{1} << 20;

struct Footprint {
  std::size_t mapped = 0;
  std::size_t anonymous = 0;  ///< Resident, and not from a file, so the kernel cannot just drop it.
  std::size_t data = 0;
};

class Shortage final : public std::bad_alloc {
 public:
  explicit Shortage(std::string message) : message_(std::move(message)) {}
  [[nodiscard]] const char* what() const noexcept override { return message_.c_str(); }

 private:
  std::string message_;
};

Footprint measure_footprint() {
  const std::string text = read_system_file("/proc/self/statm");
  std::string_view rest = text;
  std::array<std::size_t, 6> sizes{};
  for (std::size_t& size : sizes)
    size = leading_number(take_field(rest, ' ')).value_or(0) * static_cast<std::size_t>(getpagesize());
  const auto [mapped, resident, from_files, code, libraries, data] = sizes;
  return {mapped, resident - std::min(resident, from_files), data};
}

std::optional<std::size_t> soft_limit(int resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
  return limit.rlim_cur;
}

std::optional<MemoryLimit> mapping_limit(const Footprint& footprint) {
  std::optional<MemoryLimit> nearest;
  const auto consider = [&nearest](int resource, std::size_t used, const char* command) {
    const std::optional<std::size_t> bytes = soft_limit(resource);
    if (!bytes) return;
    MemoryLimit limit{*bytes, used, "the " + megabytes_text(*bytes) + " that " + command + " allows"};
    if (!nearest || limit.room() < nearest->room()) nearest = std::move(limit);
  };
  consider(RLIMIT_AS, footprint.mapped, "ulimit -v");
  consider(RLIMIT_DATA, footprint.data, "ulimit -d");
  return nearest;
}

MemoryLimit resident_limit(const Footprint& footprint, bool counts_swap) {
  // Never destroyed: other threads may collect while the process exits.
  static const auto& cgroup = *new std::optional<CgroupLimit>(find_cgroup_limit("/proc/self"));
  struct sysinfo machine{};
  sysinfo(&machine);
  const std::size_t bytes = (machine.totalram + (counts_swap ? machine.totalswap : 0)) * machine.mem_unit;
  if (!cgroup || cgroup->bytes >= bytes)
    return {bytes, footprint.anonymous, "the machine's " + megabytes_text(bytes)};
  return {cgroup->bytes, footprint.anonymous,
          "the " + megabytes_text(cgroup->bytes) + " that the cgroup " + cgroup->folder + " allows"};
}

MemoryLimit part_for_rank(MemoryLimit limit) {
  if (const std::size_t ranks = ranks_on_host(); ranks > 1) {
    limit.bytes /= ranks;
    limit.name += ", divided among " + std::to_string(ranks) + " ranks";
  }
  return limit;
}

MemoryLimit nearer_of(const MemoryLimit& resident, const std::optional<MemoryLimit>& mapping) {
  return mapping && mapping->room() < resident.room() ? *mapping : resident;
}

/// Notes that this thread is about to fill a block, and gives what the others may still be filling. Nodes
/// that share work tend to outgrow their tables at the same moment.
std::size_t announce_block(std::size_t bytes) {
  using Clock = std::chrono::steady_clock;
  struct Block {
    std::size_t bytes = 0;
    Clock::time_point filled_by;
  };
  constexpr std::chrono::milliseconds kTimeForMegabyte(5);
  static std::mutex mutex;
  static auto& blocks = *new std::map<std::thread::id, Block>;
  const Clock::time_point now = Clock::now();
  const std::lock_guard lock(mutex);
  std::erase_if(blocks, [now](const auto& entry) { return entry.second.filled_by < now; });
  blocks[std::this_thread::get_id()] = {bytes,
                                        now + kTimeForMegabyte * static_cast<long>(bytes / kMegabyteBytes)};
  std::size_t all = 0;
  for (const auto& [thread, block] : blocks) all += block.bytes;
  return all - bytes;
}

std::string_view environment_text(const char* name) {
  const char* const text = std::getenv(name);
  return text != nullptr ? text : "";
}

/// Slurm lists the hosts' counts in order, so that "2(x3),1" is three hosts of two tasks and one of one.
std::optional<std::size_t> slurm_tasks_on_host() {
  std::size_t host = leading_number(environment_text("SLURM_NODEID")).value_or(0);
  for (std::string_view counts = environment_text("SLURM_STEP_TASKS_PER_NODE"); !counts.empty();) {
    std::string_view run = take_field(counts, ',');
    const std::optional<std::size_t> tasks = leading_number(take_field(run, 'x'));
    const std::size_t hosts = leading_number(run).value_or(1);
    if (host < hosts) return tasks;
    host -= hosts;
  }
  return std::nullopt;
}

}  // namespace

MemoryLimit nearest_limit() {
  const Footprint footprint = measure_footprint();
  return nearer_of(resident_limit(footprint, true), mapping_limit(footprint));
}

MemoryLimit nearest_fair_limit() { return nearer_of(fair_memory(), mapping_limit(measure_footprint())); }

MemoryLimit fair_memory() { return part_for_rank(resident_limit(measure_footprint(), false)); }

std::size_t ranks_on_host() {
  // Inside a Slurm job, mpirun's own daemons are the tasks, so its count comes first.
  std::optional<std::size_t> ranks = leading_number(environment_text("OMPI_COMM_WORLD_LOCAL_SIZE"));
  if (!ranks) ranks = slurm_tasks_on_host();
  return std::max<std::size_t>(ranks.value_or(1), 1);
}

bool are_mappings_limited() { return soft_limit(RLIMIT_AS) || soft_limit(RLIMIT_DATA); }

void economise_on_arenas() {
#ifdef M_ARENA_MAX
  constexpr std::size_t kLimitForEachArena = 1024 * kMegabyteBytes;
  constexpr std::size_t kPlenty = 64;
  const std::optional<std::size_t> limit = soft_limit(RLIMIT_AS);
  if (!limit || *limit / kLimitForEachArena >= kPlenty || !environment_text("MALLOC_ARENA_MAX").empty())
    return;
  mallopt(M_ARENA_MAX, static_cast<int>(1 + *limit / kLimitForEachArena));
#endif
}

std::size_t affordable_stack(std::size_t wanted, std::size_t least, std::size_t threads) {
  constexpr std::size_t kPartForStacks = 8;
  const std::size_t limit =
      std::min(soft_limit(RLIMIT_AS).value_or(SIZE_MAX), soft_limit(RLIMIT_DATA).value_or(SIZE_MAX));
  return std::clamp(limit / kPartForStacks / threads / kMegabyteBytes * kMegabyteBytes, least, wanted);
}

void require_memory(std::size_t bytes) {
  // Reading the process's size is dear, so a thread may take a small part of the room before it looks again.
  constexpr std::size_t kPartUnchecked = 64;
  constexpr std::size_t kMostUnchecked = 16 * kMegabyteBytes;
  constexpr std::size_t kPartKeptFree = 32;
  thread_local std::size_t unchecked = kMegabyteBytes;
  if (bytes < unchecked) {
    unchecked -= bytes;
    return;
  }
  const MemoryLimit limit = resident_limit(measure_footprint(), true);
  unchecked = std::min(limit.room() / kPartUnchecked, kMostUnchecked);
  if (bytes > limit.room() || bytes + announce_block(bytes) + limit.bytes / kPartKeptFree > limit.room())
    throw Shortage(limit.refusal());
}

std::string explain_shortage(const std::bad_alloc& shortage) {
  if (dynamic_cast<const Shortage*>(&shortage) != nullptr) return shortage.what();
  const std::optional<MemoryLimit> limit = mapping_limit(measure_footprint());
  return limit ? limit->refusal() : "out of memory";
}

std::string megabytes_text(std::size_t bytes) { return std::to_string(bytes / kMegabyteBytes) + " MB"; }

}  // namespace kl1
