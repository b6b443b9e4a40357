// What inline C may use without declaring it.
//
// C lets a program call a function that it has not declared, and C++ does not. Including every header would
// forbid programs their own `link` or `y1`. So a header is included only if the code uses one of its names
// without declaring it, and the names that the code does declare are hidden from it.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "cxx/c_names.hpp"
#include "lower/ir.hpp"

namespace kl1::cxx {

class CEnvironment {
 public:
  explicit CEnvironment(const ir::Unit& unit);

  /// The includes and macros that go before the unit's inline C.
  [[nodiscard]] std::string declarations() const;
  /// The code, with each declaration like `extern long time();` renamed so that the header's holds.
  [[nodiscard]] std::string adapted(std::string_view code, CScope scope) const;

 private:
  using Names = std::set<std::string, std::less<>>;

  void note_names(std::string_view code, CScope scope);
  void note_own_header(const std::string& path);
  [[nodiscard]] std::string library_headers() const;

  Names mentioned_;
  Names called_;
  Names declared_;
  Names included_;
};

}  // namespace kl1::cxx
