#include "jit/llvm_scope.hpp"

#include <llvm/Support/ErrorHandling.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <mutex>
#include <new>

#include "core/heap/limits.hpp"
#include "kl1/error.hpp"

namespace kl1::jit {
namespace {

thread_local const std::string* scope_report = nullptr;
std::atomic<std::new_handler> earlier_new_handler = nullptr;

void handle_failed_allocation() {
  if (scope_report != nullptr) {
    std::fflush(stdout);
    std::fputs(scope_report->c_str(), stderr);
    _exit(kExitFailed);
  }
  if (const std::new_handler earlier = earlier_new_handler) return earlier();
  throw std::bad_alloc();
}

}  // namespace

LlvmScope::LlvmScope() {
  if (!are_mappings_limited()) return;
  static std::once_flag once;
  std::call_once(once, [] {
    earlier_new_handler = std::set_new_handler(handle_failed_allocation);
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) {
      handle_failed_allocation();
      throw std::bad_alloc();
    });
  });
  report_ = "error: " + explain_shortage(std::bad_alloc()) + " (while compiling)\n";
  scope_report = &report_;
}

LlvmScope::~LlvmScope() { scope_report = nullptr; }

}  // namespace kl1::jit
