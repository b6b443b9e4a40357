// Streams between a host and KL1, and single values that a host promises.
//
// One thread at a time may use each of these. One that is made in a host process must stay in it.
#pragma once

#include <iterator>
#include <memory>
#include <optional>

#include "kl1/convert.hpp"

namespace kl1 {

namespace detail {

class Sink {
 public:
  static std::unique_ptr<Sink> open(const Value& stream);
  virtual ~Sink() = default;
  virtual void push(Value element) = 0;
  /// Binds the rest of the stream, unless that has been done.
  virtual void end(const Value& rest) = 0;
  /// Lets go of it unbound.
  virtual void abandon() = 0;
};

/// Throws Error if the owner has been moved from.
template <class T>
T& present(const std::unique_ptr<T>& part) {
  if (!part) throw Error("this has been moved from");
  return *part;
}

class Source {
 public:
  static std::unique_ptr<Source> open(const Value& stream, Until until);
  virtual ~Source() = default;
  /// Nothing if `failure` says why.
  virtual std::optional<Value> next(Timeout timeout, Report& failure) = 0;
};

}  // namespace detail

/// Writes a stream. While it is open no wait reports a deadlock. Its destructor closes the stream.
template <class T = Value>
class Writer {
 public:
  /// `stream` is a variable, such as Runtime::variable() gives.
  explicit Writer(const Value& stream) : sink_(detail::Sink::open(stream)) {}

  /// Blocks while the reader is far behind. Throws Error if the run has ended or the stream is closed.
  void push(const T& element) { detail::present(sink_).push(element); }
  void close() {
    if (sink_) sink_->end(Value());
  }

 private:
  std::unique_ptr<detail::Sink> sink_;
};

/// A variable that the host is going to bind. Until then no wait reports a deadlock.
class Promise {
 public:
  explicit Promise(const Value& variable) : sink_(detail::Sink::open(variable)) {}
  Promise(Promise&&) = default;
  Promise& operator=(Promise&& other) noexcept {
    sink_.swap(other.sink_);
    return *this;
  }
  ~Promise() {
    if (sink_) sink_->abandon();
  }

  /// Throws Error the second time.
  void set(const Value& value) {
    if (!sink_) throw Error("this promise has been kept already, or moved from");
    sink_->end(value);
    sink_.reset();
  }

 private:
  std::unique_ptr<detail::Sink> sink_;
};

/// Reads a stream. A loop over it ends with the stream, and throws Error on a failure or a deadlock.
template <class T = Value>
class Reader {
 public:
  /// `until` says how much of each element to wait for.
  explicit Reader(const Value& stream, Until until = Until::Ground)
      : source_(detail::Source::open(stream, until)) {}

  /// Blocks as Value::wait does. After the last element the status is Ended.
  Result<T> next(Timeout timeout = std::nullopt) {
    Report failure;
    const std::optional<Value> element = detail::present(source_).next(timeout, failure);
    return element ? Result<T>(std::in_place, element->template as<T>()) : Result<T>(std::move(failure));
  }

  class Iterator {
   public:
    using value_type = T;
    using difference_type = std::ptrdiff_t;

    explicit Iterator(detail::Source& source) : source_(&source) { ++*this; }
    const T& operator*() const { return *current_; }
    Iterator& operator++() {
      Report failure;
      const std::optional<Value> element = source_->next(std::nullopt, failure);
      if (!element && failure.status != Status::Ended) throw Error(std::move(failure));
      current_ = element ? std::optional<T>(std::in_place, element->template as<T>()) : std::nullopt;
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const { return !current_; }

   private:
    detail::Source* source_;
    std::optional<T> current_;
  };
  Iterator begin() { return Iterator(detail::present(source_)); }
  std::default_sentinel_t end() { return {}; }

 private:
  std::unique_ptr<detail::Source> source_;
};

/// In a host process, lets the node's other work run if its turn is up. Every wait and push does so too.
void yield();

/// Thrown through a host process when its run ends. It must not be swallowed.
struct Unwinding {};

}  // namespace kl1
