// Reading a list of options such as `[capacity(100), policy(lru)]`.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kl1/node.hpp"

namespace kl1 {

/// One ground option. Each way of reading its value throws a Fault that says what would do.
class Option {
 public:
  using Names = std::initializer_list<std::string_view>;
  static constexpr auto kInfinite = static_cast<std::size_t>(Term::kMaxInteger);

  /// Throws Fault unless the term has one argument and one of the names.
  Option(Node& node, Term term, Names names);

  [[nodiscard]] std::string_view name() const { return name_; }
  /// Which of the atoms the value is.
  [[nodiscard]] std::size_t index(Names choices) const;
  [[nodiscard]] std::string_view choice(Names choices) const { return choices.begin()[index(choices)]; }
  [[nodiscard]] std::size_t count(std::size_t least, std::size_t most) const;
  /// A count, or kInfinite.
  [[nodiscard]] std::size_t capacity() const;
  /// Sorted and distinct; none for `all`. Numbers wrap, as in `@node(N)`, so that a program runs on any
  /// number of nodes.
  [[nodiscard]] std::vector<NodeId> nodes() const;

 private:
  [[noreturn]] void refuse(const std::string& expected, Names atoms) const;

  Node& node_;
  std::string_view name_;
  Term value_;
};

}  // namespace kl1
