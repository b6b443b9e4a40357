// The system's C++ compiler and linker.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "driver/options.hpp"
#include "driver/scratch.hpp"

namespace kl1::driver {

/// Throws Fault, and leaves no part of the file, if it cannot be written.
void write_file(const std::filesystem::path& path, std::string_view text);

/// Its functions throw Fault. Nothing goes through a shell.
class Toolchain {
 public:
  explicit Toolchain(const Options& options);

  /// A new path in the scratch folder.
  std::string scratch(std::string_view extension) { return scratch_.new_path(extension); }
  /// To an object, or to assembly if the options ask for that.
  void compile_generated(std::string_view code, const std::string& output);
  void compile_foreign(const std::string& source, const std::string& output);
  void link(const std::vector<std::string>& objects, const std::string& output, bool may_embed);

 private:
  void compile(std::vector<std::string> flags, const std::string& source, const std::string& output);
  void run(std::vector<std::string> arguments, std::string_view failure) const;

  const Options& options_;
  std::filesystem::path home_;  ///< The folder above kl1c's own, with include/ and lib/ in it.
  ScratchFolder scratch_;
};

/// The arguments in the form that exec and spawn take.
std::vector<char*> argument_vector(std::vector<std::string>& arguments);

}  // namespace kl1::driver
