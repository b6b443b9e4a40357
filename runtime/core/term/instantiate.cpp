// Building a large term by copying a constant in which marks stand for the variables.
#include <vector>

#include "core/image.hpp"
#include "kl1/generated.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

/// The reader's limit on nesting bounds the recursion.
Term instantiate(Heap& heap, Term pattern, const Term* values) {
  if (pattern.tag() == abi::kForwardTag) {
    return pattern.as_integer() == image::kNewVariable ? heap.variable() : values[pattern.as_integer()];
  }
  std::vector<Term> parts;
  if (pattern.is_list()) {
    for (; pattern.is_list(); pattern = pattern.tail())
      parts.push_back(instantiate(heap, pattern.head(), values));
    return heap.list(parts, instantiate(heap, pattern, values));
  }
  if (!pattern.is_compound() && !is_vector(pattern)) return pattern;
  for (const Term part : pattern.is_compound() ? pattern.arguments() : vector_elements(heap, pattern)) {
    parts.push_back(instantiate(heap, part, values));
  }
  return pattern.is_compound() ? heap.compound(pattern.functor().name(), parts) : make_vector(heap, parts);
}

}  // namespace
}  // namespace kl1

kl1::Word kl1_instantiate(kl1::abi::Registers* registers, kl1::Word pattern, kl1::Word values) {
  return kl1::instantiate(kl1::Node::of(registers).heap(), kl1::Term::from_bits(pattern),
                          reinterpret_cast<const kl1::Term*>(values))
      .bits();
}
