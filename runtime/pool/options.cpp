// Reads the options of pool:new/2.
#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>

#include "kl1/inspect.hpp"
#include "pool/handle.hpp"
#include "syntax/spelling.hpp"

namespace kl1::pool {
namespace {

/// One option, such as `capacity(100)`.
class Option {
 public:
  Option(Node& node, std::string_view name, Term value) : node_(node), name_(name), value_(value) {}

  /// Which of the atoms the value is.
  [[nodiscard]] std::string_view choice(std::initializer_list<std::string_view> choices) const {
    std::string expected;
    for (const std::string_view choice : choices) {
      if (value_ == Term::atom(choice)) return choice;
      expected += (expected.empty() ? "" : " or ") + std::string(choice);
    }
    refuse(expected, choices);
  }

  [[nodiscard]] std::size_t capacity() const {
    if (value_ == Term::atom("infinite")) return kInfinite;
    if (value_.is_integer() && value_.as_integer() >= 0) return static_cast<std::size_t>(value_.as_integer());
    refuse("infinite or an integer that is not negative", {"infinite"});
  }

  /// Numbers wrap, as they do in `@node(N)`, so that a program runs on any number of nodes.
  [[nodiscard]] std::vector<NodeId> nodes() const {
    if (value_ == Term::atom("all")) return {};
    std::vector<NodeId> nodes;
    const auto count = static_cast<std::int64_t>(node_.node_count());
    Term rest = is_cyclic(node_.heap(), value_) ? Term() : value_;
    for (; rest.is_list() && rest.head().deref().is_integer(); rest = rest.tail().deref()) {
      nodes.push_back(
          NodeId{static_cast<std::uint32_t>((rest.head().deref().as_integer() % count + count) % count)});
    }
    if (nodes.empty() || !rest.is_nil()) refuse("all or a list of one or more node numbers", {"all"});
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return nodes;
  }

 private:
  [[nodiscard]] std::string spelt(std::string_view value) const {
    return std::string(name_) + '(' + std::string(value) + ')';
  }

  [[noreturn]] void refuse(const std::string& expected, std::initializer_list<std::string_view> atoms) const {
    std::string text =
        "the option " + std::string(name_) + " takes " + expected + ", not " + describe(node_.heap(), value_);
    if (value_.is_atom()) {
      const auto meant = syntax::nearest(value_.as_atom().name(), {atoms.begin(), atoms.size()});
      if (meant) text += "; did you mean " + spelt(*meant) + '?';
    }
    throw Fault(text);
  }

  Node& node_;
  std::string_view name_;
  Term value_;
};

[[noreturn]] void refuse_unknown(Heap& heap, Term option) {
  static constexpr std::array<std::string_view, 6> kNames{"layout",          "protocol",  "capacity",
                                                          "directory_cache", "ownership", "directories"};
  const std::string text = "unknown option " + describe(heap, option);
  if (option.is_atom() || option.is_compound()) {
    const Atom name = option.is_atom() ? option.as_atom() : option.functor().name();
    if (const auto meant = syntax::nearest(name.name(), kNames)) {
      throw Fault(text + "; did you mean " + std::string(*meant) + "/1?");
    }
  }
  std::string names;
  for (const std::string_view name : kNames) names += (names.empty() ? "" : ", ") + std::string(name) + "/1";
  throw Fault(text + "; the options are " + names);
}

}  // namespace

PoolOptions parse_options(Node& node, std::span<const Term> options) {
  PoolOptions result;
  std::string_view layout = "cached";
  for (const Term term : options) {
    if (!term.is_compound() || term.functor().arity() != 1) refuse_unknown(node.heap(), term);
    const std::string_view name = term.functor().name().name();
    const Option option(node, name, term.argument(0).deref());
    if (name == "layout") {
      layout = option.choice({"cached", "hashed", "centralized"});
    } else if (name == "protocol") {
      result.design.has_full_protocol = option.choice({"simplified", "full"}) == "full";
    } else if (name == "capacity") {
      result.capacity = option.capacity();
    } else if (name == "directory_cache") {
      result.design.simplified.directory_cache = option.choice({"on", "off"}) == "on";
    } else if (name == "ownership") {
      result.design.simplified.move_ownership = option.choice({"stay", "move"}) == "move";
    } else if (name == "directories") {
      result.homes = option.nodes();
    } else {
      refuse_unknown(node.heap(), term);
    }
  }
  result.design.is_cached = layout == "cached";
  if (layout == "centralized") result.homes = {node.id()};
  return result;
}

}  // namespace kl1::pool
