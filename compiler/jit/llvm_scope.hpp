// LLVM is built without exceptions, so one that unwinds through it leaves it broken, and running out of
// memory there means a crash. Under `ulimit -v` or `-d`, where allocation can fail, this ends the process
// instead, with an error that names the limit.
#pragma once

#include <string>

namespace kl1::jit {

/// Lasts while this thread calls into LLVM.
class LlvmScope {
 public:
  LlvmScope();
  ~LlvmScope();
  LlvmScope(const LlvmScope&) = delete;
  LlvmScope& operator=(const LlvmScope&) = delete;

 private:
  std::string report_;  ///< Made beforehand, while there is memory.
};

}  // namespace kl1::jit
