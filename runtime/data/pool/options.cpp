// Reads the options of pool:new/2.
#include "library/builtins/options.hpp"
#include "data/pool/handle.hpp"

namespace kl1::pool {

PoolOptions parse_options(Node& node, std::span<const Term> options) {
  PoolOptions result;
  std::string_view layout = "cached";
  for (const Term term : options) {
    const Option option(
        node, term,
        {"layout", "protocol", "capacity", "directory_cache", "ownership", "directories", "small_writes"});
    const std::string_view name = option.name();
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
    } else if (name == "small_writes") {
      result.design.stores_at_home = option.choice({"home", "writer"}) == "home";
    } else {
      result.homes = option.nodes();
    }
  }
  result.design.is_cached = layout == "cached";
  if (layout == "centralized") result.homes = {node.id()};
  return result;
}

}  // namespace kl1::pool
