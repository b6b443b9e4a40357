#include "front/large_stack.hpp"

#include <pthread.h>

#include <csignal>
#include <exception>

#include "core/heap/limits.hpp"

namespace kl1::front {

void with_large_stack(const std::function<void()>& work) {
  constexpr std::size_t kStackBytes = std::size_t{512} << 20;
  constexpr std::size_t kLeastStackBytes = std::size_t{32} << 20;
  struct Task {
    const std::function<void()>& work;
    std::exception_ptr error;
  } task{work};
  const auto perform = [](void* argument) -> void* {
    Task& its_task = *static_cast<Task*>(argument);
    try {
      its_task.work();
    } catch (...) {
      its_task.error = std::current_exception();
    }
    return nullptr;
  };
  economise_on_arenas();
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, affordable_stack(kStackBytes, kLeastStackBytes, 1));
  pthread_t thread{};
  const bool has_started = pthread_create(&thread, &attributes, perform, &task) == 0;
  pthread_attr_destroy(&attributes);
  if (!has_started) return work();
  // Ctrl-C should interrupt the work, not this wait.
  sigset_t interrupt;
  sigset_t earlier;
  sigemptyset(&interrupt);
  sigaddset(&interrupt, SIGINT);
  pthread_sigmask(SIG_BLOCK, &interrupt, &earlier);
  pthread_join(thread, nullptr);
  pthread_sigmask(SIG_SETMASK, &earlier, nullptr);
  if (task.error) std::rethrow_exception(task.error);
}

}  // namespace kl1::front
