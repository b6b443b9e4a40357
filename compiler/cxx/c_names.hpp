// Finds the names in a piece of C, and guesses from their neighbours what it does with each.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace kl1::cxx {

/// Where the text will stand.
enum class CScope : std::uint8_t { File, Block };

struct CName {
  enum class Role : std::uint8_t {
    Mentioned,
    Called,
    Declared,         ///< As a function, a macro, or a variable of the file.
    DeclaredLoosely,  ///< As in `extern long time();`, which in C says nothing about the arguments.
    Included,         ///< The name is a header's, with its quotes or angle brackets.
  };

  Role role;
  std::string_view text;  ///< A part of the code.
};

/// In the order of the text.
std::vector<CName> find_c_names(std::string_view code, CScope scope);

}  // namespace kl1::cxx
