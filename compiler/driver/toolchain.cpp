#include "driver/toolchain.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

namespace kl1::driver {
namespace {

namespace fs = std::filesystem;

/// Keeps a file's name from being read as an option or a response file.
std::string as_path(const std::string& path) {
  return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
}

/// Whether the C++ compiler that built kl1c is in use, and has the gold linker beside it.
bool has_gold() {
  return std::getenv("KL1_CXX") == nullptr && std::string_view(KL1_SANITIZE).empty() &&
         access(fs::path(KL1_CXX).replace_filename("ld.gold").c_str(), X_OK) == 0;
}

}  // namespace

std::vector<char*> argument_vector(std::vector<std::string>& arguments) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  return pointers;
}

void write_file(const fs::path& path, std::string_view text) {
  // Writing to a pipe or a terminal may block, and leaves nothing behind.
  std::error_code ignored;
  std::optional<EndPutOff> until_written;
  if (!fs::is_other(path, ignored)) until_written.emplace();
  std::FILE* file = std::fopen(path.c_str(), "wbe");
  const bool is_written = file != nullptr && std::fwrite(text.data(), 1, text.size(), file) == text.size();
  if (file != nullptr && std::fclose(file) == 0 && is_written) return;
  const std::string cause = std::strerror(errno);
  if (file != nullptr && fs::is_regular_file(path, ignored)) fs::remove(path, ignored);
  throw Fault(fmt::format("cannot write '{}': {}", path.string(), cause));
}

Toolchain::Toolchain(const Options& options)
    : options_(options), home_(fs::read_symlink("/proc/self/exe").parent_path().parent_path()) {}

void Toolchain::compile_generated(std::string_view code, const std::string& output) {
  const std::string source = scratch(".cpp");
  write_file(source, code);
  // Inline C is older and looser than C++. Floats must round as they do in the other back end.
  compile({"-std=c++20", "-w", "-fpermissive", "-fno-math-errno", "-ffp-contract=off", "-fno-stack-protector",
           "-fno-tree-vectorize", "-I" + (home_ / "include").string(), "-iquote."},
          source, output);
}

void Toolchain::compile_foreign(const std::string& source, const std::string& output) {
  compile({source.ends_with(".c") ? "-xc" : "-std=c++20", "-I" + (home_ / "include").string()}, source,
          output);
}

void Toolchain::compile(std::vector<std::string> flags, const std::string& source,
                        const std::string& output) {
  flags.insert(flags.end(), options_.compiler_flags.begin(), options_.compiler_flags.end());
  flags.insert(flags.end(),
               {options_.optimise ? "-O2" : "-O0", "-pipe", options_.action == Action::Assemble ? "-S" : "-c",
                as_path(source), "-o", as_path(output)});
  run(std::move(flags), "the C++ compiler failed");
}

void Toolchain::link(const std::vector<std::string>& objects, const std::string& output, bool may_embed) {
  std::vector<std::string> arguments{"-o", as_path(output)};
  // No symbol shows the linker that a shared library's KL1 is needed.
  arguments.emplace_back("-Wl,--push-state,--no-as-needed");
  for (const std::string& object : objects) arguments.push_back(as_path(object));
  arguments.emplace_back("-Wl,--pop-state");
  arguments.insert(arguments.end(), options_.linker_flags.begin(), options_.linker_flags.end());
  arguments.insert(arguments.end(), {home_ / "lib" / "libkl1.a", "-pthread", "-Wl,--gc-sections"});
  // It takes half the time of the default linker, which stays in charge of files that we did not make.
  if (options_.foreign.empty() && options_.linker_flags.empty() && has_gold())
    arguments.emplace_back("-fuse-ld=gold");
  if (may_embed) arguments.insert(arguments.end(), {"-Wl,--as-needed", KL1_BOOST_CONTEXT});
  run(std::move(arguments), "linking failed");
}

void Toolchain::run(std::vector<std::string> arguments, std::string_view failure) const {
  const char* const chosen = std::getenv("KL1_CXX");
  arguments.insert(arguments.begin(), chosen != nullptr && *chosen != '\0' ? chosen : KL1_CXX);
  if (!std::string_view(KL1_SANITIZE).empty()) arguments.emplace_back("-fsanitize=" KL1_SANITIZE);
  if (options_.is_verbose) fmt::print(stderr, "{}\n", fmt::join(arguments, " "));
  if (options_.is_dry_run) return;

  const EndPutOff until_finished;
  pid_t child = 0;
  if (const int error = posix_spawnp(&child, arguments[0].c_str(), nullptr, nullptr,
                                     argument_vector(arguments).data(), environ)) {
    throw Fault(fmt::format("cannot run the C++ compiler '{}': {}; KL1_CXX may name another", arguments[0],
                            std::strerror(error)));
  }
  EndPutOff::forward_to(child);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR)
      throw Fault(fmt::format("cannot wait for '{}': {}", arguments[0], std::strerror(errno)));
  }
  if (status != 0) throw Fault(std::string(failure));
}

}  // namespace kl1::driver
