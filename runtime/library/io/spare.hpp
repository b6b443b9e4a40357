// A closed stream that is as good as new, kept to be opened again. A program may open standard output for
// each line that it prints, and would otherwise leave an object behind each time.
#pragma once

#include <utility>

#include "kl1/object.hpp"

namespace kl1::io {

/// A Service must own it and trace it.
template <class Stream>
class Spare {
 public:
  void keep(const Stream& stream) { handle_ = stream.handle(); }
  /// Null if there is none.
  Stream* take() {
    return handle_ == Term() ? nullptr : &static_cast<Stream&>(Resource::of(std::exchange(handle_, Term())));
  }
  void trace(Tracer& tracer) { tracer.trace(handle_); }

 private:
  Term handle_;
};

}  // namespace kl1::io
