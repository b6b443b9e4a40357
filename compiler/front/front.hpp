// The front end: from source files to a program in normal form.
#pragma once

#include <functional>
#include <set>

#include "front/normal_form.hpp"
#include "syntax/diagnostics.hpp"

namespace kl1::front {

/// For text that is not an ordinary file.
struct Reading {
  std::string module;                  ///< Until a directive names another.
  std::function<void(Expr&)> prepare;  ///< Sees each clause first.
};

/// Adds the modules of a file to the program.
void add_file(Program& program, syntax::SourceFile file, syntax::Diagnostics& diagnostics,
              const Reading& reading = {});

/// What is known of the code that the program will be linked with.
struct Surroundings {
  /// False when other modules may be compiled later, so that a call to an unknown one is no error.
  bool is_complete = true;
  std::set<Name> predicates;
  /// Whether C++ that the compiler cannot see may add classes.
  bool has_extensions = false;
  /// Whether the module `host` may be a C++ program's.
  bool may_have_host = false;
  /// Whether any predicate may be defined later.
  bool is_open = false;
};

/// Decides what each goal calls, and reports those that call nothing.
void resolve_names(Program& program, const Surroundings& surroundings, syntax::Diagnostics& diagnostics);

}  // namespace kl1::front
