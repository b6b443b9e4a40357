// How a host learns what became of its goals.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "kl1/error.hpp"

namespace kl1 {

enum class Status : std::uint8_t {
  Ok,
  Timeout,   ///< Not yet. Nothing has changed, and the wait may be repeated.
  Ended,     ///< The stream has no more elements.
  Deadlock,  ///< Nothing can happen until the host does something. The goals stay suspended.
  // These end the run, with all its goals and variables.
  Failed,
  HeapFull,
  Exited,     ///< A goal called `unix:exit`.
  Cancelled,  ///< Or the runtime was destroyed.
  // These are only thrown.
  BadSource,  ///< KL1 that does not compile or link.
  Misuse,     ///< Such as a conversion to the wrong type.
};

/// A duration, or std::nullopt to wait for ever.
using Timeout = std::optional<std::chrono::duration<double>>;

/// How a wait ended.
struct Report {
  Status status = Status::Ok;
  std::vector<Diagnostic> errors;
  std::string text;     ///< As kl1c would print them.
  int exit_status = 0;  ///< The argument of `unix:exit`.

  explicit operator bool() const { return status == Status::Ok; }
};

/// The only exception that the embedding interface throws at a host, apart from std::bad_alloc.
class Error : public std::runtime_error {
 public:
  explicit Error(Report report) : std::runtime_error(report.text), report_(std::move(report)) {}
  explicit Error(const std::string& misuse) : Error(Report{Status::Misuse, {{.message = misuse}}, misuse}) {}

  [[nodiscard]] const Report& report() const { return report_; }
  [[nodiscard]] Status status() const { return report_.status; }

 private:
  Report report_;
};

/// A value, or why there is none.
template <class T>
class [[nodiscard]] Result : public Report {
 public:
  explicit Result(Report failure) : Report(std::move(failure)) {}
  Result(std::in_place_t /*tag*/, T value) : value_(std::move(value)) {}

  /// Throws Error unless the status is Ok.
  [[nodiscard]] T value() const& { return checked(), *value_; }
  [[nodiscard]] T value() && { return checked(), std::move(*value_); }

 private:
  void checked() const {
    if (!value_) throw Error(*this);
  }

  std::optional<T> value_;
};

}  // namespace kl1
