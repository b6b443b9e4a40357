// Prints the normal form as KL1 clauses, for --dump=normal.
#pragma once

#include <string>

#include "front/normal_form.hpp"

namespace kl1::dump {

std::string normal_text(const front::Program& program);

}  // namespace kl1::dump
