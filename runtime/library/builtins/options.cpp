#include "library/builtins/options.hpp"

#include <algorithm>

#include "kl1/inspect.hpp"
#include "syntax/spelling.hpp"

namespace kl1 {
namespace {

[[noreturn]] void refuse_unknown(Heap& heap, Term option, Option::Names names) {
  const std::string text = "unknown option " + describe(heap, option);
  if (option.is_atom() || option.is_compound()) {
    const Atom name = option.is_atom() ? option.as_atom() : option.functor().name();
    if (const auto meant = syntax::nearest(name.name(), {names.begin(), names.size()}))
      throw Fault(text + "; did you mean " + std::string(*meant) + "/1?");
  }
  std::string all;
  for (const std::string_view name : names) all += (all.empty() ? "" : ", ") + std::string(name) + "/1";
  throw Fault(text + "; the options are " + all);
}

}  // namespace

Option::Option(Node& node, Term term, Names names) : node_(node) {
  if (!term.is_compound() || term.functor().arity() != 1) refuse_unknown(node.heap(), term, names);
  name_ = term.functor().name().name();
  value_ = term.argument(0).deref();
  if (std::ranges::find(names, name_) == names.end()) refuse_unknown(node.heap(), term, names);
}

std::size_t Option::index(Names choices) const {
  std::string expected;
  for (const std::string_view& choice : choices) {
    if (value_ == Term::atom(choice)) return static_cast<std::size_t>(&choice - choices.begin());
    expected += (expected.empty() ? "" : " or ") + std::string(choice);
  }
  refuse(expected, choices);
}

std::size_t Option::count(std::size_t least, std::size_t most) const {
  const auto value = static_cast<std::size_t>(value_.as_integer());
  if (value_.is_integer() && least <= value && value <= most) return value;
  refuse("an integer from " + std::to_string(least) + " to " + std::to_string(most), {});
}

std::size_t Option::capacity() const {
  if (value_ == Term::atom("infinite")) return kInfinite;
  if (value_.is_integer() && value_.as_integer() >= 0) return static_cast<std::size_t>(value_.as_integer());
  refuse("infinite or an integer that is not negative", {"infinite"});
}

std::vector<NodeId> Option::nodes() const {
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

void Option::refuse(const std::string& expected, Names atoms) const {
  const std::string name(name_);
  std::string text = "the option " + name + " takes " + expected + ", not " + describe(node_.heap(), value_);
  if (value_.is_atom()) {
    const auto meant = syntax::nearest(value_.as_atom().name(), {atoms.begin(), atoms.size()});
    if (meant) text += "; did you mean " + name + '(' + std::string(*meant) + ")?";
  }
  throw Fault(text);
}

}  // namespace kl1
