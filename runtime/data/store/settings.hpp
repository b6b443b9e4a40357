// What `store:new` was given, in a form that every node can have.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "network/message.hpp"

namespace kl1::store {

enum class Policy : std::uint8_t {
  DistributedGlobal,
  DistributedLocal,
  OptimalAverage,
  OptimalFair,
  StaticGreedy,
  Lru
};

struct Table {
  std::string path;  ///< Absolute, so that SQLite takes it for a file whatever it looks like.
  std::string name;
  std::string key_column;
  std::string value_column;
};

struct Settings {
  std::size_t capacity = 4096;
  Policy policy = Policy::DistributedGlobal;
  std::size_t period = 0;  ///< A node's reads between plans; 0 suits the number of keys.
  std::shared_ptr<const Table> table;
  Atom module;  ///< Of the origin, if it is not a table.
  Atom name;

  /// The terms must be ground. Throws Fault for one that is wrong.
  static Settings parse(Node& node, std::span<const Term> options, Term origin);
  static Settings read(IncomingMessage& message);
  void write(OutgoingMessage& message) const;
};

}  // namespace kl1::store
