// The LLVM back end: compiles a unit to machine code, and loads that into this process with ORC.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "kl1/abi.hpp"
#include "lower/ir.hpp"

namespace kl1::jit {

/// An object file for this processor. The unit must have no inline C. Throws std::runtime_error.
std::string compile(const ir::Unit& unit, bool optimise);

/// Code in memory, for as long as this lives.
class LoadedUnit {
 public:
  /// Throws std::runtime_error.
  explicit LoadedUnit(std::string_view object);
  ~LoadedUnit();
  LoadedUnit(const LoadedUnit&) = delete;
  LoadedUnit& operator=(const LoadedUnit&) = delete;

  [[nodiscard]] abi::Unit& unit() const { return *unit_; }

 private:
  struct Session;
  std::unique_ptr<Session> session_;
  abi::Unit* unit_ = nullptr;
};

}  // namespace kl1::jit
