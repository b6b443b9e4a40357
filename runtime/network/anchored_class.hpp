// The class of a handle whose last field is an anchor: a C++ object on the node that made the handle. The
// anchor is no part of the handle's value, but travels with it, so it lives as long as any copy does.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "kl1/inspect.hpp"
#include "kl1/object.hpp"

namespace kl1 {

class AnchoredClass final : public ObjectClass {
 public:
  /// The name is also that of the module whose `new` makes the handles.
  constexpr AnchoredClass(std::string_view name, std::uint32_t fields) : ObjectClass(name, fields) {}

  Contents contents(Heap& /*heap*/, Term object) const override {
    return {{object.cells() + 1, fields() - 1}, {}};
  }
  Contents cargo(Heap& /*heap*/, Term object) const override { return {{object.cells() + 1, fields()}, {}}; }
  /// One that comes out of a key has no anchor.
  Term rebuild(Heap& heap, const Contents& contents) const override {
    if (contents.terms.size() + 1 != fields() && contents.terms.size() != fields()) refuse_contents();
    std::vector<Term> terms(fields());
    std::ranges::copy(contents.terms, terms.begin());
    return make(heap, terms);
  }

  /// Throws Fault if the term is not such a handle.
  std::span<const Term> fields_of(Heap& heap, Term term) const {
    if (!is_class_of(term)) [[unlikely]] {
      const std::string type(name());
      throw Fault(kl1::describe(heap, term) + " is not a " + type + " made by " + type + ":new");
    }
    return cargo(heap, term).terms;
  }
};

}  // namespace kl1
