// Chooses the KL1 objects that a program takes from static libraries. The system's linker cannot, since KL1
// predicates are linked by name when the program starts, and have no symbols.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/image.hpp"
#include "driver/options.hpp"

namespace kl1::driver {

struct LibraryMember {
  std::string object;  ///< Its bytes.
  std::vector<image::Image> images;
};

/// The members with KL1 in them, of the archives among the inputs and those that -l finds in a folder of -L.
/// Throws Fault.
std::vector<LibraryMember> kl1_members(const Options& options);

/// Those that the sources and the `linked` objects need, directly or through each other. C++ may call any
/// predicate by name, so `has_host` takes all that define nothing twice.
std::vector<LibraryMember> choose_members(std::vector<LibraryMember> members,
                                          std::span<const std::string> sources,
                                          std::span<const image::Image> linked, bool has_host);

}  // namespace kl1::driver
