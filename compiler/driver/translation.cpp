#include "driver/translation.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>

#include "check/check.hpp"
#include "front/front.hpp"
#include "kl1/error.hpp"
#include "kl1/program.hpp"
#include "lower/lower.hpp"
#include "passes/analysis.hpp"

namespace kl1::driver {
namespace {

std::string place_in(const image::Image& image, const image::Place& place) {
  return fmt::format("{}:{}:{}", image.files.at(place.file), place.line, place.column);
}

/// Their source may be gone, so these errors have a place but no excerpt.
void check_compiled_units(std::span<const image::Image> images, const std::set<image::Name>& defined,
                          syntax::Diagnostics& diagnostics) {
  std::set<image::Name> seen;
  for (const image::Image& image : images) {
    for (const image::Definition& definition : image.definitions) {
      if (seen.insert(definition.name).second) continue;
      diagnostics.error(place_in(image, definition.place),
                        front::indicator(definition.name) + " is defined in two files");
    }
    for (const image::Reference& reference : image.references) {
      const auto& [module, name, arity] = reference.name;
      if (defined.contains(reference.name) || module == "generic" ||
          Library::standard().find(module, name, arity) != nullptr)
        continue;
      diagnostics.error(place_in(image, reference.place),
                        "undefined predicate " + front::indicator(reference.name));
    }
  }
}

}  // namespace

std::string contents_of(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw Fault(fmt::format("cannot read '{}': {}", path, std::strerror(errno)));
  return (std::ostringstream() << file.rdbuf()).str();
}

bool uses_runtime(std::string_view bytes) {
  // The start of the mangled names of these classes' members.
  return bytes.find("_ZN3kl19Extension") != std::string::npos ||
         bytes.find("_ZN3kl17Runtime") != std::string::npos;
}

std::vector<image::Image> images_in(const std::string& object, std::string_view bytes) {
  const std::string marker = image::marker();
  std::vector<image::Image> images;
  for (std::size_t at = bytes.find(marker); at != std::string::npos; at = bytes.find(marker, at + 1)) {
    std::optional<image::Image> image = image::decode(bytes.substr(at));
    if (!image)
      throw Fault(
          fmt::format("'{}' is damaged or was made by another release of kl1c; compile it again", object));
    images.push_back(std::move(*image));
  }
  return images;
}

front::Program read_sources(std::span<const std::string> sources, syntax::Diagnostics& diagnostics) {
  front::Program program;
  for (const std::string& path : sources) {
    if (std::optional<syntax::SourceFile> file = syntax::load_source(path, diagnostics))
      front::add_file(program, std::move(*file), diagnostics);
  }
  return program;
}

front::Program analyse(std::span<const std::string> sources, Completeness completeness,
                       syntax::Diagnostics& diagnostics, std::span<const image::Image> others) {
  front::Program program = read_sources(sources, diagnostics);
  front::Surroundings surroundings;
  for (const image::Image& image : others) {
    for (const image::Definition& definition : image.definitions)
      surroundings.predicates.insert(definition.name);
  }
  std::set<image::Name> defined = surroundings.predicates;
  for (const front::Predicate& predicate : program.predicates) defined.insert(predicate.name);
  const bool has_main = defined.contains({"main", "main", 0});
  surroundings.is_complete =
      completeness == Completeness::Whole || (completeness == Completeness::Unknown && has_main);

  surroundings.may_have_host = completeness == Completeness::Unknown;
  surroundings.has_extensions = completeness == Completeness::Extended;

  // A clause that was lost to an error would make its callers look wrong too.
  if (!diagnostics.has_errors()) {
    front::resolve_names(program, surroundings, diagnostics);
    if (surroundings.is_complete) check_compiled_units(others, defined, diagnostics);
    if (surroundings.is_complete && !has_main) {
      const std::string message =
          "the program has no main:main/0 to start from; define 'main' after ':- module main.'";
      if (program.files.empty()) throw Fault(message);
      diagnostics.error(program.files.front(), {1, 1}, message);
    }
  }
  return program;
}

void add_warnings(const front::Program& program, const Options& options, syntax::Diagnostics& diagnostics) {
  if (diagnostics.has_errors() || !options.warns) return;
  check::check_reachability(program, diagnostics);
  check::check_modes(program, options.action == Action::Check, diagnostics);
}

std::optional<ir::Unit> check_and_lower(const front::Program& program, const Options& options,
                                        syntax::Diagnostics& diagnostics) {
  add_warnings(program, options, diagnostics);
  if (options.action == Action::Check) {
    const bool is_sound = passes::analyse_predicates(program, true, diagnostics).has_value();
    return is_sound ? std::optional(ir::Unit()) : std::nullopt;
  }
  // With errors, lowering goes only as far as finding more.
  return lower::lower_program(program, options.optimise, diagnostics, options.keeps_traced_code);
}

syntax::Diagnostics make_diagnostics(const Options& options, bool may_warn) {
  constexpr std::size_t kMostForProgram = 1000;
  const std::size_t most = options.wants_json ? kMostForProgram : syntax::Diagnostics::kMaxShown;
  return syntax::Diagnostics(most, options.warns && may_warn ? most : 0);
}

void print(const syntax::Diagnostics& diagnostics, const Options& options) {
  fmt::print(stderr, "{}",
             options.wants_json ? diagnostics.render_json()
                                : diagnostics.render(syntax::wants_colour(STDERR_FILENO)));
}

}  // namespace kl1::driver
