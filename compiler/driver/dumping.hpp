// kl1c --dump: compiles as far as one stage, and prints that.
#pragma once

#include "driver/options.hpp"

namespace kl1::driver {

/// Prints the stage `options.dump` on stdout, and gives the exit status. Throws Fault.
int print_dump(const Options& options);

}  // namespace kl1::driver
