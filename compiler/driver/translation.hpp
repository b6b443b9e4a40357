// From source files to the IR, with the checks that need the whole program.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lower/ir.hpp"
#include "program/image.hpp"

namespace kl1::driver {

enum class Completeness : std::uint8_t {
  Part,     ///< Other modules will be compiled separately.
  Unknown,  ///< The whole program if it has main:main.
  Whole,
};

/// The images of the KL1 units in an object file. Throws Fault.
std::vector<image::Image> images_in(const std::string& object);

/// Compiles the sources as one unit, to be linked with `others`. Prints any diagnostics, and throws
/// Outcome if there are errors.
ir::Unit translate(std::span<const std::string> sources, std::span<const image::Image> others,
                   Completeness completeness, bool optimise);

}  // namespace kl1::driver
