// Linked into a program, these stand in for the C library's functions, and so change its surroundings.
#include <linux/fcntl.h>
#include <linux/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <string>

/// The files that lead to the process's cgroup are taken from the folder that FAKE_PROCESS names.
extern "C" int open(const char* path, int flags, unsigned mode) {
  std::string name = path;
  const char* const fake = std::getenv("FAKE_PROCESS");
  if (fake != nullptr && (name == "/proc/self/cgroup" || name == "/proc/self/mountinfo"))
    name = fake + name.substr(name.rfind('/'));
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, name.c_str(), flags, mode));
}

/// As UCX's hook does, this drops the new address. The pages then go wherever the kernel likes.
extern "C" void* mremap(void* address, std::size_t old_bytes, std::size_t new_bytes, int flags) {
  if ((flags & MREMAP_FIXED) != 0) std::fputs("mremap lost an address\n", stderr);
  return reinterpret_cast<void*>(
      syscall(SYS_mremap, address, old_bytes, new_bytes, flags & ~MREMAP_FIXED, 0L));
}
