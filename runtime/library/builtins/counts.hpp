// The answer to a `stats` request: a list such as `[hits(3), misses(1)]`.
#pragma once

#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include "kl1/heap.hpp"

namespace kl1 {

struct NamedCount {
  template <class Number>
  NamedCount(std::string_view its_name, Number number)
      : name(its_name), value(Term::integer(static_cast<std::int64_t>(number))) {}
  NamedCount(std::string_view its_name, Term term) : name(its_name), value(term) {}

  std::string_view name;
  Term value;
};

inline Term list_counts(Heap& heap, std::initializer_list<NamedCount> counts) {
  std::vector<Term> items;
  for (const auto& [name, value] : counts) items.push_back(heap.compound(Atom::named(name), {value}));
  return heap.list(items);
}

}  // namespace kl1
