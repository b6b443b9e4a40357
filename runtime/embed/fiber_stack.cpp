// A process may have only vm.max_map_count mappings, usually 65,530, and a guard page made by mprotect()
// costs two. Since Linux 6.13 a guard can be marked in the page tables instead, and neighbouring stacks then
// merge into one mapping.
#include "embed/fiber_stack.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <new>
#include <string>

#include "core/heap/limits.hpp"
#include "core/heap/system_files.hpp"
#include "kl1/error.hpp"

namespace kl1::detail {
namespace {

/// MADV_GUARD_INSTALL, which older headers lack.
constexpr int kInstallGuard = 102;

[[noreturn]] void refuse_for_mappings() {
  const std::size_t most = leading_number(read_system_file("/proc/sys/vm/max_map_count")).value_or(0);
  throw Fault("too many host processes: their stacks need more than the " + std::to_string(most) +
              " mappings that vm.max_map_count allows");
}

/// mmap() gives one code for every shortage. A small, inaccessible mapping needs no memory, so only the
/// number of mappings can stand in its way, if there is room under the limits.
bool has_all_mappings(std::size_t page) {
  constexpr std::size_t kAmplePages = 16;
  void* const probe = mmap(nullptr, page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (probe == MAP_FAILED) return nearest_limit().room() > kAmplePages * page;
  munmap(probe, page);
  return false;
}

}  // namespace

boost::context::stack_context allocate_fiber_stack(std::size_t bytes) {
  const auto page = static_cast<std::size_t>(getpagesize());
  boost::context::stack_context stack;
  stack.size = (bytes + page - 1) / page * page + page;
  // Without MAP_NORESERVE, a fork() of the host would be refused once the merged stacks outgrew the machine.
  void* const bottom = mmap(nullptr, stack.size, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1, 0);
  if (bottom == MAP_FAILED) {
    if (has_all_mappings(page)) refuse_for_mappings();
    throw std::bad_alloc();
  }
  if (madvise(bottom, page, kInstallGuard) != 0 && mprotect(bottom, page, PROT_NONE) != 0) {
    munmap(bottom, stack.size);
    refuse_for_mappings();
  }
  stack.sp = static_cast<char*>(bottom) + stack.size;
  return stack;
}

void free_fiber_stack(const boost::context::stack_context& stack) {
  char* const bottom = static_cast<char*>(stack.sp) - stack.size;
  // A hole in merged stacks makes one mapping more, which may be refused.
  if (munmap(bottom, stack.size) != 0) madvise(bottom, stack.size, MADV_DONTNEED);
}

}  // namespace kl1::detail
