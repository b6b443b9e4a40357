// From source files to the IR, with the checks that need the whole program.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/image.hpp"
#include "driver/options.hpp"
#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::driver {

enum class Completeness : std::uint8_t {
  Part,     ///< Other modules will be compiled separately.
  Unknown,  ///< The whole program if it has main:main.
  Whole,
  Extended,  ///< Linked with C++, which may add predicates and classes, or have its own main().
};

/// Throws Fault.
std::string contents_of(const std::string& path);

/// The images of the KL1 units in the bytes of an object file. Throws Fault.
std::vector<image::Image> images_in(const std::string& object, std::string_view bytes);

/// Whether an object file or a library has C++ that calls the runtime.
bool uses_runtime(std::string_view bytes);

syntax::Diagnostics make_diagnostics(const Options& options, bool may_warn = true);
/// On stderr, in the form that the options ask for.
void print(const syntax::Diagnostics& diagnostics, const Options& options);

/// Before names are resolved.
front::Program read_sources(std::span<const std::string> sources, syntax::Diagnostics& diagnostics);

/// Reads the sources as one unit, to be linked with `others`.
front::Program analyse(std::span<const std::string> sources, Completeness completeness,
                       syntax::Diagnostics& diagnostics, std::span<const image::Image> others = {});

/// Those that need the whole program.
void add_warnings(const front::Program& program, const Options& options, syntax::Diagnostics& diagnostics);

/// Adds those too, and the errors in guards and arithmetic. Nothing if there are errors.
std::optional<ir::Unit> check_and_lower(const front::Program& program, const Options& options,
                                        syntax::Diagnostics& diagnostics);

}  // namespace kl1::driver
