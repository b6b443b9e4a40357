// `kl1c repl`: runs goals as they are typed.
#pragma once

#include "driver/options.hpp"

namespace kl1::repl {

/// Gives the exit status.
int run(const driver::Options& options);

}  // namespace kl1::repl
