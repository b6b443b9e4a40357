// The LLVM back end: compiles a unit to object files, for a linker or for ORC to load into this process.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kl1/abi.hpp"
#include "lower/ir.hpp"

namespace kl1::jit {

enum class Destination : std::uint8_t {
  Memory,      ///< For LoadedUnit, on this very processor.
  Executable,  ///< For any processor of the family. The objects share symbols, so a program may have one such
               ///< unit.
  Object,      ///< The same as one object, which may be linked with any others.
};

struct Settings {
  bool optimise = true;
  bool has_lines = false;
  Destination destination = Destination::Memory;
};

/// Object files. The unit must have no inline C. Throws std::runtime_error.
std::vector<std::string> compile(const ir::Unit& unit, const Settings& settings);

/// The LLVM IR that compile() makes machine code from, verified and optimised, but always as one module.
std::string llvm_text(const ir::Unit& unit, const Settings& settings);

/// Names all besides the unit that compile()'s result depends on: LLVM's version and the processor.
std::string target_description();

/// Who is told where the code is.
enum class Audience : std::uint8_t {
  Nobody,
  Debugger,
  Profiler,  ///< As well, through the files that perf looks for.
};

/// Code in memory, for as long as this lives.
class LoadedUnit {
 public:
  /// Throws std::runtime_error.
  explicit LoadedUnit(const std::vector<std::string>& objects, Audience audience = Audience::Nobody);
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
