// The table of the predicates that are written in C++.
#include "kl1/program.hpp"

namespace kl1 {

void Library::add(std::string_view module, std::initializer_list<Operation> operations) {
  for (const Operation& operation : operations) operations_.emplace(module, operation);
}

const Operation* Library::find(std::string_view module, std::string_view name, std::size_t arity) const {
  const auto [first, last] = operations_.equal_range(module);
  for (auto entry = first; entry != last; ++entry) {
    if (entry->second.name == name && entry->second.accepts(arity)) return &entry->second;
  }
  return nullptr;
}

}  // namespace kl1
