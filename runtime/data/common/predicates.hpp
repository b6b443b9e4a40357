// The predicates of the data structures. Each function is defined beside the code that it offers.
#pragma once

#include "kl1/program.hpp"

namespace kl1 {

void add_pool_predicates(Library& library);
void add_memo(Library& library);
void add_store(Library& library);
void add_paged_stack(Library& library);
/// keyed_set, keyed_bag, keyed_sorted_set and keyed_sorted_bag.
void add_keyed_pools(Library& library);
/// bag, sorted_bag, stack and queue.
void add_unkeyed_pools(Library& library);

}  // namespace kl1
