#include "data/store/settings.hpp"

#include <filesystem>
#include <tuple>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/builtins/code.hpp"
#include "library/builtins/options.hpp"

namespace kl1::store {
namespace {

std::string text_of(Heap& heap, Term origin, std::size_t index) {
  const Term term = origin.argument(index).deref();
  if (!term.is_atom() && !is_string(term)) throw Fault(describe(heap, term) + " is not a string or an atom");
  const std::string_view text = term.is_atom() ? term.as_atom().name() : string_bytes(heap, term);
  if (text.find('\0') != std::string_view::npos) throw Fault(describe(heap, term) + " has a zero byte in it");
  return std::string(text);
}

Table parse_table(Heap& heap, Term origin) {
  const std::string path = text_of(heap, origin, 0);
  if (path.empty()) throw Fault("the database's path is empty");
  return {std::filesystem::absolute(path), text_of(heap, origin, 1), text_of(heap, origin, 2),
          text_of(heap, origin, 3)};
}

}  // namespace

Settings Settings::parse(Node& node, std::span<const Term> options, Term origin) {
  constexpr std::size_t kLongestPeriod = 1'000'000'000;
  Settings settings;
  for (const Term term : options) {
    const Option option(node, term, {"capacity", "policy", "period"});
    if (option.name() == "capacity") settings.capacity = option.capacity();
    if (option.name() == "period") settings.period = option.count(1, kLongestPeriod);
    if (option.name() == "policy") {
      settings.policy =
          static_cast<Policy>(option.index({"distributed_global", "distributed_local", "optimal_average",
                                            "optimal_fair", "static_greedy", "lru"}));
    }
  }
  if (origin.is(Functor("sqlite", 4))) {
    settings.table = std::make_shared<Table>(parse_table(node.heap(), origin));
  } else if (origin.is_object() && origin.object_class().name() == "predicate") {
    std::tie(settings.module, settings.name) = name_of_function(node.heap(), origin);
  } else {
    throw Fault(
        "the origin must be predicate#(Module:Name/2) or sqlite(Path, Table, KeyColumn, ValueColumn)");
  }
  return settings;
}

Settings Settings::read(IncomingMessage& message) {
  Settings settings{.capacity = message.word()};
  const Word policy = message.word();
  if (policy > static_cast<Word>(Policy::Lru)) wire::malformed();
  settings.policy = static_cast<Policy>(policy);
  settings.period = message.word();
  settings.module = Atom::named(message.bytes());
  settings.name = Atom::named(message.bytes());
  const auto text = [&message] { return std::string(message.bytes()); };
  if (message.remaining() > 0)
    settings.table = std::make_shared<Table>(Table{text(), text(), text(), text()});
  return settings;
}

void Settings::write(OutgoingMessage& message) const {
  message.word(capacity).word(static_cast<Word>(policy)).word(period).bytes(module.name()).bytes(name.name());
  if (table)
    message.bytes(table->path).bytes(table->name).bytes(table->key_column).bytes(table->value_column);
}

}  // namespace kl1::store
