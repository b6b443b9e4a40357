// The front end: from source files to a program in normal form.
#pragma once

#include <set>

#include "front/normal_form.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::front {

/// Adds the modules of a file to the program.
void add_file(Program& program, syntax::SourceFile file, syntax::Diagnostics& diagnostics);

/// What is known of the code that the program will be linked with.
struct Surroundings {
  /// False when other modules may be compiled later, so that a call to an unknown one is no error.
  bool is_complete = true;
  std::set<Name> predicates;
  /// Whether C++ that the compiler cannot see may add classes.
  bool has_extensions = false;
};

/// Decides what each goal calls, and reports those that call nothing.
void resolve_names(Program& program, const Surroundings& surroundings, syntax::Diagnostics& diagnostics);

}  // namespace kl1::front
