// The variables of one term that is being built from their names.
#pragma once

#include <boost/container/static_vector.hpp>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "kl1/heap.hpp"

namespace kl1::io {

class NamedVariables {
 public:
  explicit NamedVariables(Heap& heap) : heap_(heap) {}

  /// The same variable for the same name, but a new one for each "_".
  Term named(std::string_view name) { return named(name, heap_.variable()); }

  /// The same, but a new name comes to stand for `fresh`.
  Term named(std::string_view name, Term fresh) {
    if (name == "_") return fresh;
    for (const auto& [its_name, variable] : first_) {
      if (its_name == name) return variable;
    }
    if (first_.size() < kFew) return first_.emplace_back(name, fresh).second;
    return others_.try_emplace(std::string(name), fresh).first->second;
  }

 private:
  static constexpr std::size_t kFew = 8;

  Heap& heap_;
  /// Most terms have so few that they need no memory from outside.
  boost::container::static_vector<std::pair<std::string, Term>, kFew> first_;
  std::map<std::string, Term> others_;
};

}  // namespace kl1::io
