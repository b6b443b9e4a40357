// A command stays in the program's process group, so that it can read the terminal and hears Ctrl-C. Its
// processes are therefore found by their parents, in /proc.
#include "library/io/shells.hpp"

#include <sys/syscall.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace kl1::io {
namespace {

/// The shells of all nodes. One is reaped only under the lock, so no other process can have its number.
struct LiveShells {
  std::mutex mutex;
  std::set<pid_t> processes;
};

LiveShells& live_shells() {
  // A host may destroy its runtime, and so a shell, after static objects have gone.
  static auto* const shells = new LiveShells;
  return *shells;
}

struct ProcessEntry {
  pid_t process = 0;
  pid_t parent = 0;
  char state = 0;
};

std::vector<ProcessEntry> list_processes() {
  std::vector<ProcessEntry> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator folder("/proc", error), end; !error && folder != end;
       folder.increment(error)) {
    ProcessEntry entry;
    std::string line;
    if (std::sscanf(folder->path().filename().c_str(), "%d", &entry.process) != 1) continue;
    std::getline(std::ifstream(folder->path() / "stat"), line, '\0');
    // The line is "PID (NAME) STATE PARENT ...", and a name may hold any character.
    const std::size_t name_end = line.rfind(')');
    if (name_end != std::string::npos &&
        std::sscanf(&line[name_end], ") %c %d", &entry.state, &entry.parent) == 2)
      entries.push_back(entry);
  }
  return entries;
}

/// Stops each process before it looks for its children, so that none can be born or orphaned unseen.
void kill_with_descendants(pid_t root) {
  constexpr int kMostLooks = 100;
  std::set<pid_t> stopped{root};
  kill(root, SIGSTOP);
  // A process that was running during one look may have forked, so it takes two quiet ones in a row.
  for (int look = 0, quiet_looks = 0; look < kMostLooks && quiet_looks < 2; ++look) {
    ++quiet_looks;
    for (const auto& [process, parent, state] : list_processes()) {
      const bool is_new =
          stopped.contains(parent) && !stopped.contains(process) && kill(process, SIGSTOP) == 0;
      if (is_new) stopped.insert(process);
      if (is_new || (state == 'R' && stopped.contains(process))) quiet_looks = 0;
    }
    if (quiet_looks == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  for (const pid_t process : stopped) kill(process, SIGKILL);
}

}  // namespace

Shell::Shell(pid_t process)
    : process_(process), ended_(static_cast<int>(syscall(SYS_pidfd_open, process, 0))) {
  const std::lock_guard lock(live_shells().mutex);
  live_shells().processes.insert(process);
}

Shell::~Shell() {
  const std::lock_guard lock(live_shells().mutex);
  if (process_ == 0) return;
  live_shells().processes.erase(process_);
  kill_with_descendants(process_);
  waitpid(process_, nullptr, 0);
}

std::optional<int> Shell::take_status() {
  const std::lock_guard lock(live_shells().mutex);
  int status = -1;
  if (waitpid(process_, &status, WNOHANG) == 0) return std::nullopt;
  live_shells().processes.erase(std::exchange(process_, 0));
  return status;
}

void Shell::kill_all() {
  const std::lock_guard lock(live_shells().mutex);
  for (const pid_t process : live_shells().processes) kill_with_descendants(process);
}

}  // namespace kl1::io
