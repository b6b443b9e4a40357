// The names that `:- with` has defined in a file. Each use is a copy, and names made of names can double at
// every step, so there is a limit on all that is copied.
#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "front/normal_form.hpp"

namespace kl1::front {

class Constants {
 public:
  /// A larger file may copy more.
  explicit Constants(std::size_t file_bytes) : most_parts_(kFreeParts + file_bytes) {}

  void define(const std::string& name, Expr term);
  /// Forgets the names, but not how much has been copied.
  void clear() { definitions_.clear(); }
  /// Replaces a variable that names a constant. Throws SourceError for the first use past the limit.
  void replace(Expr& variable);

 private:
  static constexpr std::size_t kFreeParts = 4'000'000;

  struct Definition {
    Expr term;
    std::size_t parts;
  };

  std::map<std::string, Definition> definitions_;
  std::size_t most_parts_;
  std::size_t parts_copied_ = 0;
};

}  // namespace kl1::front
