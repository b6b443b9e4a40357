// Debian's Boost.Context does not tell the sanitizers when it changes stacks, so this does.
#include "embed/fiber.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstring>

#include "embed/fiber_stack.hpp"

#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define KL1_UNDER_ASAN(statement) statement
#else
#define KL1_UNDER_ASAN(statement)
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define KL1_UNDER_TSAN(statement) statement
#else
#define KL1_UNDER_TSAN(statement)
#endif

namespace kl1::detail {
namespace {

namespace context = boost::context;

/// The Fiber frees its stack, once the sanitizers have been told that it is no longer in use.
struct BorrowedStack {
  void deallocate(context::stack_context& /*memory*/) noexcept {}
};

}  // namespace

Fiber::Fiber(std::size_t stack_bytes, std::function<void()> body)
    : body_(std::move(body)),
      memory_(allocate_fiber_stack(std::max(stack_bytes, context::stack_traits::minimum_size()))),
      own_{static_cast<char*>(memory_.sp) - memory_.size, memory_.size} {
  KL1_UNDER_TSAN(own_.thread = __tsan_create_fiber(0));
}

Fiber::~Fiber() {
  KL1_UNDER_TSAN(__tsan_destroy_fiber(own_.thread));
  KL1_UNDER_ASAN(__asan_unpoison_memory_region(own_.bottom, own_.size));
  free_fiber_stack(memory_);
}

void Fiber::swap_exceptions() {
  void* const current = __cxxabiv1::__cxa_get_globals();
  const Exceptions saved = exceptions_;
  std::memcpy(&exceptions_, current, sizeof exceptions_);
  std::memcpy(current, &saved, sizeof saved);
}

void Fiber::enter() {
  swap_exceptions();
  // The frames that Boost leaves unfinished on the new stack are charged to it, so this side does both
  // switches.
  KL1_UNDER_TSAN(caller_.thread = __tsan_get_current_fiber());
  KL1_UNDER_TSAN(__tsan_switch_to_fiber(own_.thread, 0));
  KL1_UNDER_ASAN(__sanitizer_start_switch_fiber(&caller_.fake, own_.bottom, own_.size));
  if (!std::exchange(has_started_, true)) {
    inside_ = context::fiber(
        std::allocator_arg, context::preallocated(memory_.sp, memory_.size, memory_), BorrowedStack(),
        [this](context::fiber&& outside) {
          KL1_UNDER_ASAN(__sanitizer_finish_switch_fiber(nullptr, &caller_.bottom, &caller_.size));
          outside_ = std::move(outside);
          body_();
          KL1_UNDER_ASAN(__sanitizer_start_switch_fiber(nullptr, caller_.bottom, caller_.size));
          return std::move(outside_);
        });
  }
  inside_ = std::move(inside_).resume();
  KL1_UNDER_ASAN(__sanitizer_finish_switch_fiber(caller_.fake, nullptr, nullptr));
  KL1_UNDER_TSAN(__tsan_switch_to_fiber(caller_.thread, 0));
  swap_exceptions();
}

void Fiber::leave() {
  KL1_UNDER_ASAN(__sanitizer_start_switch_fiber(&own_.fake, caller_.bottom, caller_.size));
  outside_ = std::move(outside_).resume();
  KL1_UNDER_ASAN(__sanitizer_finish_switch_fiber(own_.fake, &caller_.bottom, &caller_.size));
}

}  // namespace kl1::detail
