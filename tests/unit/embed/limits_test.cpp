// Runtimes that share a process's memory, and very many host processes.
#include <gmock/gmock.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <fstream>
#include <kl1/kl1.hpp>

#include "embed/fiber_stack.hpp"

// The sanitizers need far more address space and mappings than these tests leave.
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__) && !__has_feature(address_sanitizer) && \
    !__has_feature(thread_sanitizer)

namespace {

constexpr int kInstallGuardAdvice = 102;
std::atomic<bool> acts_as_old_kernel = false;

}  // namespace

extern "C" int madvise(void* address, std::size_t bytes, int advice) noexcept {
  if (advice != kInstallGuardAdvice || !acts_as_old_kernel)
    return static_cast<int>(syscall(SYS_madvise, address, bytes, advice));
  errno = EINVAL;
  return -1;
}

namespace kl1 {
namespace {

using testing::HasSubstr;

class ProcessLimits : public testing::Test {
 protected:
  ProcessLimits() { getrlimit(RLIMIT_AS, &earlier_); }
  ~ProcessLimits() override {
    acts_as_old_kernel = false;
    setrlimit(RLIMIT_AS, &earlier_);
  }

  void allow_further_megabytes(std::size_t megabytes) const {
    std::size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const rlimit limit{pages * static_cast<std::size_t>(getpagesize()) + (megabytes << 20),
                       earlier_.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_AS, &limit), 0);
  }

  static bool has_light_guards() { return madvise(nullptr, 0, kInstallGuardAdvice) == 0; }

  /// All of them wait at once.
  static Report run_processes(int count) {
    std::atomic<int> started = 0;
    Runtime runtime;
    const Value signal = runtime.variable();
    runtime.define_process("await", [&](const Value& go) {
      if (++started == count) go.unify(1);
      go.get();
    });
    runtime.start("await_many", count, signal);
    return runtime.wait();
  }

 private:
  rlimit earlier_{};
};

TEST_F(ProcessLimits, FortyThousandHostProcesses) {
  if (!has_light_guards()) GTEST_SKIP() << "the kernel is older than 6.13";
  const Report report = run_processes(40'000);
  EXPECT_EQ(report.status, Status::Ok) << report.text;
}

TEST_F(ProcessLimits, AnOlderKernelsLimitIsNamed) {
  int most = 0;
  std::ifstream("/proc/sys/vm/max_map_count") >> most;
  if (most > 100'000) GTEST_SKIP() << "vm.max_map_count has been raised";
  acts_as_old_kernel = true;
  EXPECT_THAT(run_processes(most).text,
              HasSubstr("the " + std::to_string(most) + " mappings that vm.max_map_count"));
}

TEST_F(ProcessLimits, AStackHasAGuardOnEitherKernel) {
  for (const bool is_old : {false, true}) {
    acts_as_old_kernel = is_old;
    const boost::context::stack_context stack = detail::allocate_fiber_stack(65536);
    volatile char* const lowest = static_cast<char*>(stack.sp) - 65536;
    lowest[0] = 1;
    EXPECT_EXIT(lowest[-1] = 1, testing::KilledBySignal(SIGSEGV), "");
    detail::free_fiber_stack(stack);
  }
}

TEST_F(ProcessLimits, HostProcessesMeetALimitOnAddressSpace) {
  allow_further_megabytes(300);
  const Report report = run_processes(40'000);
  EXPECT_EQ(report.status, Status::HeapFull);
  EXPECT_THAT(report.text, HasSubstr("ulimit -v"));
}

TEST_F(ProcessLimits, RuntimesShareOneBudgetAndTheGreedyOneFails) {
  constexpr int kCellsInMegabyte = 65536;
  allow_further_megabytes(700);
  Runtime modest;
  const Value finish = modest.variable();
  EXPECT_EQ(modest.call<int>("keep_list", 40 * kCellsInMegabyte, finish), 1);
  Runtime greedy;
  greedy.start("hoard", Value());
  const Report report = greedy.wait();
  EXPECT_EQ(report.status, Status::HeapFull);
  EXPECT_THAT(report.text, HasSubstr("ulimit -v"));
  // The failed run has given its memory back.
  EXPECT_EQ(modest.call<int>("keep_list", 80 * kCellsInMegabyte, finish), 1);
  finish.unify(1);
  EXPECT_EQ(modest.wait().status, Status::Ok);
}

TEST_F(ProcessLimits, AHostsOwnFaultStillKillsIt) {
  allow_further_megabytes(300);
  Runtime().call<int>("same", 1);
  void* const page = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  munmap(page, 1);
  EXPECT_EXIT(*static_cast<volatile char*>(page) = 1, testing::KilledBySignal(SIGSEGV), "");
}

}  // namespace
}  // namespace kl1

#endif
