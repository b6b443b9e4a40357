#include "library.hpp"

#include <utility>

#include "kl1/program.hpp"
#include "parts/parts.hpp"

namespace kl1 {

namespace {
constinit const Extension* newest_extension = nullptr;
}

Extension::Extension(void (*add)(Library&)) : add_(add), next_(std::exchange(newest_extension, this)) {}

const Library& Library::standard() {
  static const Library library = [] {
    Library parts;
    add_core_predicates(parts);
    add_term_predicates(parts);
    add_number_predicates(parts);
    add_sequence_predicates(parts);
    add_code_predicates(parts);
    add_merger(parts);
    add_postmortem(parts);
    add_io_predicates(parts);
    add_pool_predicates(parts);
    Parts::add_protocol(parts);
    add_memo(parts);
    add_store(parts);
    add_paged_stack(parts);
    for (const Extension* extension = newest_extension; extension != nullptr; extension = extension->next_)
      extension->add_(parts);
    return parts;
  }();
  return library;
}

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
