// An owned file descriptor, and the errors of system calls.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "kl1/error.hpp"

namespace kl1::io {

class Descriptor {
 public:
  /// A negative number, as from a failed call, owns nothing.
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }

  [[nodiscard]] int number() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_;
};

/// Such as "cannot write to log.txt: No space left on device".
inline Fault system_fault(std::string_view action, std::string_view object = {}, int error = errno) {
  std::string text = "cannot " + std::string(action);
  if (!object.empty()) text += ' ' + std::string(object);
  return Fault{text + ": " + std::generic_category().message(error)};
}

/// A string for a system call, which would silently cut it at a zero byte.
inline std::string c_string(std::string_view bytes) {
  if (bytes.find('\0') != std::string_view::npos)
    throw Fault("a string for the system cannot hold a zero byte");
  return std::string(bytes);
}

}  // namespace kl1::io
