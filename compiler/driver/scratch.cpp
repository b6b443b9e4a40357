#include "driver/scratch.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "kl1/error.hpp"

namespace kl1::driver {
namespace {

std::string scratch_path;
std::atomic<bool> is_end_put_off = false;
std::atomic<int> waiting_signal = 0;
std::atomic<pid_t> running_command = 0;

/// Uses only calls that are safe in a handler. The folder holds no others.
void remove_scratch_folder() {
  const io::Descriptor folder(open(scratch_path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  alignas(dirent64) std::array<char, 4096> entries{};
  for (ssize_t size = 0; (size = getdents64(folder.number(), entries.data(), entries.size())) > 0;) {
    for (const char* next = entries.data(); next < entries.data() + size;) {
      const auto* const entry = reinterpret_cast<const dirent64*>(next);
      unlinkat(folder.number(), entry->d_name, 0);
      next += entry->d_reclen;
    }
  }
  rmdir(scratch_path.c_str());
}

[[noreturn]] void clean_up_and_die(int signal) {
  remove_scratch_folder();
  die_of(signal);
}

void end_compilation(int signal, siginfo_t* /*origin*/, void* /*context*/) {
  waiting_signal = signal;
  if (!is_end_put_off) clean_up_and_die(signal);
  const int saved_error = errno;
  if (const pid_t command = running_command; command != 0) kill(command, signal);
  errno = saved_error;
}

}  // namespace

ScratchFolder::ScratchFolder() {
  const char* const folder = std::getenv("TMPDIR");
  const std::filesystem::path parent = folder != nullptr && *folder != '\0' ? folder : "/tmp";
  scratch_path = parent / "kl1c-XXXXXX";
  const EndPutOff until_made;
  handlers_.emplace(ending_signals(), end_compilation);
  if (mkdtemp(scratch_path.data()) == nullptr)
    throw Fault(fmt::format("cannot make a folder in '{}': {}", parent.string(), std::strerror(errno)));
}

ScratchFolder::~ScratchFolder() { remove_scratch_folder(); }

std::string ScratchFolder::new_path(std::string_view extension) {
  return fmt::format("{}/{}{}", scratch_path, ++files_, extension);
}

EndPutOff::EndPutOff() { is_end_put_off = true; }

EndPutOff::~EndPutOff() {
  running_command = 0;
  is_end_put_off = false;
  if (waiting_signal != 0) clean_up_and_die(waiting_signal);
}

void EndPutOff::forward_to(pid_t command) {
  running_command = command;
  if (waiting_signal != 0) kill(command, waiting_signal);
}

}  // namespace kl1::driver
