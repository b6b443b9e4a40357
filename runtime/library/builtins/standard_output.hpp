// How the built-ins that print without a stream write their text.
#pragma once

#include <string_view>

namespace kl1 {

/// Throws Fault if it cannot.
void write_standard_output(std::string_view text);

}  // namespace kl1
