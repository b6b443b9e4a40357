#include "cxx/c_environment.hpp"

#include <fmt/format.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

#include "cxx/c_library.hpp"

namespace kl1::cxx {
namespace {

constexpr std::string_view kAlwaysDeclared = R"(#include <stdio.h>
#include <stdlib.h>
typedef Word q;
#define intval(term) (static_cast<long>(term) >> kl1::abi::kIntegerShift)
#define makeint(value) ((Word)(long)(value) << kl1::abi::kIntegerShift)
)";

/// KLIC's macros that make sense for our terms, each as its name and the rest of its definition.
constexpr auto kTermMacros = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"isint", "(term) (((term) & kl1::abi::kAtomicMask) == 0)"},
    {"issym", "(term) (((term) & kl1::abi::kAtomicMask) == kl1::abi::kAtomBits)"},
    {"isatomic", "(term) (((term) & kl1::abi::kTagMask) == kl1::abi::kAtomicTag)"},
    {"iscons", "(term) (((term) & kl1::abi::kTagMask) == kl1::abi::kListTag)"},
    {"NILATOM", " kl1::abi::kNil"},
});

}  // namespace

CEnvironment::CEnvironment(const ir::Unit& unit) {
  if (!unit.has_inline_c) return;
  for (const ir::InlinePrelude& prelude : unit.inline_preludes) note_names(prelude.code, CScope::File);
  for (const ir::Function& function : unit.functions) {
    for (const ir::Block& block : function.blocks) note_names(block.terminator.code, CScope::Block);
  }
}

void CEnvironment::note_names(std::string_view code, CScope scope) {
  for (const auto& [role, name] : find_c_names(code, scope)) {
    switch (role) {
      case CName::Role::Mentioned: mentioned_.emplace(name); break;
      case CName::Role::DeclaredLoosely: (find_in_c_library(name) ? called_ : declared_).emplace(name); break;
      case CName::Role::Called: called_.emplace(name); break;
      case CName::Role::Declared: declared_.emplace(name); break;
      case CName::Role::Included:
        if (included_.emplace(name).second && name.starts_with('"'))
          note_own_header(std::string(name.substr(1, name.size() - 2)));
    }
  }
}

/// A header in the working directory may give a name of the library another meaning.
void CEnvironment::note_own_header(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return;
  const std::ifstream file(path, std::ios::binary);
  const std::string code = (std::ostringstream() << file.rdbuf()).str();
  note_names(code, CScope::File);
  // adapted() cannot reach these.
  for (const auto& [role, name] : find_c_names(code, CScope::File)) {
    if (role == CName::Role::DeclaredLoosely) declared_.emplace(name);
  }
}

std::string CEnvironment::library_headers() const {
  std::set<std::string_view> headers{"<string.h>"};
  for (const bool is_called : {true, false}) {
    for (const std::string& name : is_called ? called_ : mentioned_) {
      const std::optional<CLibraryName> known = find_in_c_library(name);
      if (known && known->is_function == is_called && !declared_.contains(name) &&
          !included_.contains(known->header))
        headers.insert(known->header);
    }
  }
  std::string hiding;
  std::string showing;
  for (const std::string& name : declared_) {
    const std::optional<CLibraryName> known = find_in_c_library(name);
    if (!known || !headers.contains(known->header)) continue;
    hiding += fmt::format("#define {0} kl1_library_{0}\n", name);
    showing += fmt::format("#undef {}\n", name);
  }
  // This gives C's own <math.h>. That of C++ is slow to compile, and would undo the hiding.
  hiding += "#define _GLIBCXX_INCLUDE_NEXT_C_HEADERS\n";
  showing += "#undef _GLIBCXX_INCLUDE_NEXT_C_HEADERS\n";
  return fmt::format("{}#include {}\n{}", hiding, fmt::join(headers, "\n#include "), showing);
}

std::string CEnvironment::declarations() const {
  std::string text = std::string(kAlwaysDeclared) + library_headers();
  for (const auto& [name, definition] : kTermMacros) {
    if ((called_.contains(name) || mentioned_.contains(name)) && !declared_.contains(name))
      text += fmt::format("#define {}{}\n", name, definition);
  }
  return text;
}

std::string CEnvironment::adapted(std::string_view code, CScope scope) const {
  std::string text;
  std::size_t copied = 0;
  for (const auto& [role, name] : find_c_names(code, scope)) {
    if (role != CName::Role::DeclaredLoosely || declared_.contains(name)) continue;
    const auto at = static_cast<std::size_t>(name.data() - code.data());
    text += code.substr(copied, at - copied);
    text += "kl1_unused_";
    copied = at;
  }
  return text += code.substr(copied);
}

}  // namespace kl1::cxx
