// kl1c: compiles KL1 to an executable, or runs it.
#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <functional>
#include <utility>
#include <variant>

#include "core/heap/limits.hpp"
#include "core/term/hashing.hpp"
#include "cxx/cxx.hpp"
#include "driver/dumping.hpp"
#include "driver/libraries.hpp"
#include "driver/options.hpp"
#include "driver/toolchain.hpp"
#include "driver/translation.hpp"
#include "front/large_stack.hpp"
#include "jit/cache.hpp"
#include "jit/jit.hpp"
#include "launch/mpi/launcher.hpp"
#include "launch/program/command_line.hpp"
#include "repl/repl.hpp"

namespace kl1::driver {
namespace {

using front::with_large_stack;

/// Prints the diagnostics, and throws Outcome if there are errors.
ir::Unit translate(const front::Program& program, const Options& options, syntax::Diagnostics& diagnostics) {
  std::optional<ir::Unit> unit = check_and_lower(program, options, diagnostics);
  print(diagnostics, options);
  if (!unit) throw Outcome{kExitBadInput};
  return std::move(*unit);
}

ir::Unit translate_sources(const Options& options, std::span<const std::string> sources,
                           Completeness completeness, std::span<const image::Image> others = {}) {
  ir::Unit unit;
  with_large_stack([&] {
    syntax::Diagnostics diagnostics = make_diagnostics(options);
    unit = translate(analyse(sources, completeness, diagnostics, others), options, diagnostics);
  });
  return unit;
}

bool is_compiled(const std::string& path) {
  return path.ends_with(".o") || path.ends_with(".a") || path.ends_with(".so");
}

std::string output_for(const Options& options, const std::string& input) {
  if (!options.output.empty()) return options.output;
  const char* extension = options.action == Action::Compile    ? ".o"
                          : options.action == Action::Assemble ? ".s"
                                                               : ".cpp";
  return std::filesystem::path(input).filename().replace_extension(extension);
}

void write_translation(const std::string& path, const std::string& code) {
  std::string first_line;
  if (std::filesystem::is_regular_file(path) && std::getline(std::ifstream(path), first_line) &&
      !code.starts_with(first_line + '\n')) {
    throw Fault(fmt::format("'{}' was not made by kl1c, so it is kept; choose another name with -o", path));
  }
  write_file(path, code);
}

/// Object files, or nothing if the unit is for the C++ back end. Only that one can add a sanitizer's checks.
std::vector<std::string> compile_with_llvm(const ir::Unit& unit, const Options& options,
                                           jit::Destination destination) {
  if constexpr (KL1_JIT && std::string_view(KL1_SANITIZE).empty()) {
    if (!unit.has_inline_c && !options.prefers_cxx)
      return jit::compile(unit, {options.optimise, options.has_lines, destination});
  }
  return {};
}

void write_separately(const ir::Unit& unit, const Options& options, Toolchain& toolchain,
                      const std::string& output) {
  if (options.action == Action::Translate) {
    if (!options.is_dry_run) write_translation(output, cxx::emit(unit));
    return;
  }
  const std::vector<std::string> objects = options.action == Action::Compile
                                               ? compile_with_llvm(unit, options, jit::Destination::Object)
                                               : std::vector<std::string>();
  if (objects.empty()) return toolchain.compile_generated(cxx::emit(unit), output);
  if (!options.is_dry_run) write_file(output, objects.front());
}

/// Compiles the sources of an executable, and gives the paths of the objects.
std::vector<std::string> write_objects(const ir::Unit& unit, const Options& options, Toolchain& toolchain) {
  std::vector<std::string> paths;
  for (const std::string& object : compile_with_llvm(unit, options, jit::Destination::Executable))
    write_file(paths.emplace_back(toolchain.scratch(".o")), object);
  if (paths.empty())
    toolchain.compile_generated(cxx::emit(unit), paths.emplace_back(toolchain.scratch(".o")));
  return paths;
}

void compile_separately(const Options& options) {
  Toolchain toolchain(options);
  // The sources of one named output make one unit.
  const std::size_t together = options.output.empty() ? 1 : options.sources.size();
  for (std::span rest = options.sources; !rest.empty(); rest = rest.subspan(together)) {
    write_separately(translate_sources(options, rest.first(together), Completeness::Part), options, toolchain,
                     output_for(options, rest.front()));
  }
  for (const std::string& source : options.foreign) {
    if (!is_compiled(source) && options.action != Action::Translate)
      toolchain.compile_foreign(source, output_for(options, source));
  }
}

/// Ranks compare the digests of their programs, so these must cover the C and C++ too.
void add_to_digest(ir::Unit& unit, std::span<const std::string> foreign) {
  if (foreign.empty()) return;
  image::Image image = image::decode(unit.image).value();
  for (const std::string& input : foreign) {
    if (!input.ends_with(".so"))
      image.source_digest = mix_hash(image.source_digest, hash_bytes(contents_of(input)));
  }
  unit.image = image::encode(image);
}

/// `translated` is the KL1 sources' unit, if it has been made already.
void build_executable(const Options& options, Toolchain& toolchain, std::optional<ir::Unit> translated,
                      const std::string& output) {
  std::vector<std::string> objects;
  std::vector<image::Image> images;
  auto completeness = Completeness::Whole;
  for (const std::string& input : options.foreign) {
    if (access(input.c_str(), R_OK) != 0)
      throw Fault(fmt::format("cannot read '{}': {}", input, std::strerror(errno)));
    const std::string& object = objects.emplace_back(is_compiled(input) ? input : toolchain.scratch(".o"));
    if (!is_compiled(input)) toolchain.compile_foreign(input, object);
    if (options.is_dry_run && !is_compiled(input)) continue;
    const std::string bytes = contents_of(object);
    const std::size_t known = images.size();
    if (!object.ends_with(".a")) std::ranges::move(images_in(object, bytes), std::back_inserter(images));
    if (images.size() == known && uses_runtime(bytes)) completeness = Completeness::Extended;
  }
  for (LibraryMember& member : choose_members(kl1_members(options), options.sources, images,
                                              completeness == Completeness::Extended)) {
    // Before the archives, which may have the C that its inline code calls.
    write_file(*objects.insert(objects.begin(), toolchain.scratch(".o")), member.object);
    std::ranges::move(member.images, std::back_inserter(images));
  }
  if (!translated) translated = translate_sources(options, options.sources, completeness, images);
  add_to_digest(*translated, options.foreign);
  const std::vector<std::string> own = write_objects(*translated, options, toolchain);
  objects.insert(objects.begin(), own.begin(), own.end());
  toolchain.link(objects, output, completeness == Completeness::Extended);
}

/// Becomes the compiled program, having removed its file.
int run_as_executable(const Options& options, std::optional<ir::Unit> translated) {
  int program = -1;
  {
    Toolchain toolchain(options);
    const std::string path = toolchain.scratch("");
    build_executable(options, toolchain, std::move(translated), path);
    program = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  }
  if (options.is_dry_run) return kExitDone;
  std::vector<std::string> arguments{"kl1c"};
  arguments.insert(arguments.end(), options.run_words.begin(), options.run_words.end());
  arguments.emplace_back("--");
  arguments.insert(arguments.end(), options.run.arguments.begin(), options.run.arguments.end());
  fexecve(program, argument_vector(arguments).data(), environ);
  throw Fault(fmt::format("cannot run the compiled program: {}; TMPDIR may name a better place for it",
                          std::strerror(errno)));
}

/// Gives machine code for the sources, or their unit if that needs the C++ back end.
std::variant<std::vector<std::string>, ir::Unit> compile_in_memory(const Options& options) {
  syntax::Diagnostics diagnostics = make_diagnostics(options);
  const front::Program program = analyse(options.sources, Completeness::Whole, diagnostics);
  if constexpr (KL1_JIT) {
    const jit::Cache cache(
        program.files, fmt::format("{} {} {} {}", options.optimise, options.keeps_traced_code, options.warns,
                                   options.has_lines ? std::filesystem::current_path().string() : ""));
    if (std::optional<std::vector<std::string>> objects =
            diagnostics.has_errors() ? std::nullopt : cache.load()) {
      // An entry's last item says whether the later checks had anything to say.
      if (objects->back() == "warned") add_warnings(program, options, diagnostics);
      objects->pop_back();
      print(diagnostics, options);
      return std::move(*objects);
    }
    ir::Unit unit = translate(program, options, diagnostics);
    if (unit.has_inline_c) return unit;
    std::vector<std::string> objects = jit::compile(unit, {options.optimise, options.has_lines});
    objects.emplace_back(diagnostics.messages().empty() ? "clean" : "warned");
    cache.store(objects);
    objects.pop_back();
    return objects;
  }
  return translate(program, options, diagnostics);
}

int run(const Options& options) {
  if (!options.foreign.empty() || options.is_dry_run || options.prefers_cxx || !kl1_members(options).empty())
    return run_as_executable(options, std::nullopt);
  std::variant<std::vector<std::string>, ir::Unit> compiled;
  with_large_stack([&] { compiled = compile_in_memory(options); });
  if constexpr (KL1_JIT) {
    if (const auto* objects = std::get_if<std::vector<std::string>>(&compiled)) {
      using enum jit::Audience;
      const jit::LoadedUnit loaded(*objects, options.tells_perf  ? Profiler
                                             : options.has_lines ? Debugger
                                                                 : Nobody);
      return run_command(std::array{&loaded.unit()}, options.run);
    }
  }
  return run_as_executable(options, std::get<ir::Unit>(std::move(compiled)));
}

int start_repl(const Options& options) {
  if (const Launcher* const launcher = Launcher::of_this_process()) {
    fmt::print(stderr, "{}", launcher->refusal("the REPL runs in one process"));
    return kExitBadInput;
  }
  if constexpr (KL1_JIT) {
    int status = kExitDone;
    with_large_stack([&] { status = repl::run(options); });
    return status;
  }
  throw Fault("kl1c repl needs a build with LLVM");
}

int perform(const Options& options) {
  if (options.dump) return print_dump(options);
  switch (options.action) {
    case Action::Run: return run(options);
    case Action::Repl: return start_repl(options);
    case Action::Help: fmt::print("{}", help_text()); break;
    case Action::Version: fmt::print("kl1c {}\n", KL1_VERSION); break;
    case Action::Check:
      translate_sources(options, options.sources,
                        options.foreign.empty() ? Completeness::Unknown : Completeness::Part);
      break;
    case Action::Link: {
      Toolchain toolchain(options);
      build_executable(options, toolchain, std::nullopt, options.output.empty() ? "a.out" : options.output);
      break;
    }
    default: compile_separately(options);
  }
  return kExitDone;
}

}  // namespace
}  // namespace kl1::driver

int main(int argc, char** argv) {
  // While this is ignored, as a parent may leave it, the kernel throws away the statuses of commands.
  std::signal(SIGCHLD, SIG_DFL);
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    return kl1::driver::perform(kl1::driver::parse_options(words));
  } catch (const kl1::Outcome& outcome) {
    return outcome.status;
  } catch (const kl1::Fault& fault) {
    std::fprintf(stderr, "kl1c: error: %s\n", fault.what());
    return kl1::kExitBadInput;
  } catch (const std::bad_alloc& shortage) {
    std::fprintf(stderr, "kl1c: error: %s\n", kl1::explain_shortage(shortage).c_str());
    return kl1::kExitFailed;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "kl1c: error: %s\n", error.what());
    return kl1::kExitFailed;
  }
}
