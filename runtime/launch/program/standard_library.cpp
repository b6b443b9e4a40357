// Gathers the predicates of every floor, and those of the executable's extensions.
#include <utility>

#include "data/common/predicates.hpp"
#include "kl1/program.hpp"
#include "library/predicates.hpp"
#include "network/lifetimes.hpp"

namespace kl1 {

namespace {
constinit const Extension* newest_extension = nullptr;
}

Extension::Extension(void (*add)(Library&)) : add_(add), next_(std::exchange(newest_extension, this)) {}

const Library& Library::standard() {
  static const Library library = [] {
    Library all;
    add_core_predicates(all);
    add_term_predicates(all);
    add_number_predicates(all);
    add_arithmetic_modules(all);
    add_order_predicates(all);
    add_measuring(all);
    add_sequence_predicates(all);
    add_code_predicates(all);
    add_merger(all);
    add_random_numbers(all);
    add_postmortem(all);
    add_io_predicates(all);
    add_pool_predicates(all);
    add_keyed_pools(all);
    add_unkeyed_pools(all);
    Lifetimes::add_protocol(all);
    add_memo(all);
    add_store(all);
    add_paged_stack(all);
    for (const Extension* extension = newest_extension; extension != nullptr; extension = extension->next_)
      extension->add_(all);
    return all;
  }();
  return library;
}

}  // namespace kl1
