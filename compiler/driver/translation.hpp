// From source files to the IR, with the checks that need the whole program.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "front/normal_form.hpp"
#include "lower/ir.hpp"
#include "program/image.hpp"

namespace kl1::driver {

enum class Completeness : std::uint8_t {
  Part,     ///< Other modules will be compiled separately.
  Unknown,  ///< The whole program if it has main:main.
  Whole,
  Extended,  ///< Linked with C++, which may add predicates and classes, or have its own main().
};

/// The images of the KL1 units in an object file. Throws Fault.
std::vector<image::Image> images_in(const std::string& object);

/// Whether an object file or a library has C++ that calls the runtime.
bool uses_runtime(const std::string& object);

/// Reads the sources as one unit, to be linked with `others`. Prints any diagnostics, and throws Outcome if
/// there are errors.
front::Program analyse(std::span<const std::string> sources, Completeness completeness,
                       std::span<const image::Image> others = {});

/// The same for the errors in guards and arithmetic.
ir::Unit translate(const front::Program& program, bool optimise);

}  // namespace kl1::driver
