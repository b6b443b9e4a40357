// The classes behind vectors and strings that compiled code recognises, and their methods.
#pragma once

#include "kl1/object.hpp"

namespace kl1 {

const ObjectClass& newest_vector_class();
const ObjectClass& plain_string_class();

const Operations& vector_methods();
const Operations& vector_guard_methods();
const Operations& string_methods();
const Operations& string_guard_methods();

/// The bytes of a string of the plain class.
inline std::string_view plain_bytes(Term string) {
  return {reinterpret_cast<const char*>(string.cells() + abi::kTailWord),
          static_cast<std::size_t>(string.cells()[abi::kTailLengthWord].as_integer())};
}

}  // namespace kl1
