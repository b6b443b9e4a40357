// The built-in predicates, by subject. Each is defined beside the code that it offers.
#pragma once

#include "kl1/program.hpp"

namespace kl1 {

void add_core_predicates(Library& library);
void add_term_predicates(Library& library);
void add_number_predicates(Library& library);
void add_arithmetic_modules(Library& library);
void add_order_predicates(Library& library);
void add_measuring(Library& library);
void add_sequence_predicates(Library& library);
void add_code_predicates(Library& library);
void add_merger(Library& library);
void add_random_numbers(Library& library);
void add_postmortem(Library& library);
void add_io_predicates(Library& library);

}  // namespace kl1
