// Which header of the C library declares each of its usual names.
#pragma once

#include <optional>
#include <string_view>

namespace kl1::cxx {

struct CLibraryName {
  std::string_view header;  ///< With its angle brackets.
  bool is_function = false;
};

std::optional<CLibraryName> find_in_c_library(std::string_view name);

}  // namespace kl1::cxx
