// A stack of its own, with a guard page below it, on one thread.
#pragma once

#include <boost/context/fiber.hpp>
#include <cstddef>
#include <functional>

namespace kl1::detail {

class Fiber {
 public:
  /// `body` must not throw. It must have returned, or not have started, by the time this is destroyed.
  Fiber(std::size_t stack_bytes, std::function<void()> body);
  ~Fiber();
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  /// Runs the body until it leaves or returns.
  void enter();
  /// From inside.
  void leave();
  [[nodiscard]] bool is_unfinished() const { return static_cast<bool>(inside_); }

 private:
  struct Stack {
    const void* bottom = nullptr;
    std::size_t size = 0;
    void* fake = nullptr;    ///< AddressSanitizer's.
    void* thread = nullptr;  ///< ThreadSanitizer's.
  };
  /// The C++ ABI keeps one of these for each thread, and each stack needs its own.
  struct Exceptions {
    void* caught = nullptr;
    unsigned uncaught = 0;
  };

  void swap_exceptions();

  std::function<void()> body_;
  boost::context::stack_context memory_;
  boost::context::fiber inside_;
  boost::context::fiber outside_;
  Stack own_;
  Stack caller_;
  Exceptions exceptions_;
  bool has_started_ = false;
};

}  // namespace kl1::detail
