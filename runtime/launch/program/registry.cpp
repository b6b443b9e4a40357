#include "launch/program/registry.hpp"

#include <utility>

#include "kl1/generated.hpp"

namespace {
constinit kl1::abi::Unit* newest_unit = nullptr;
}

void kl1_register_unit(kl1::abi::Unit* unit) { unit->next = std::exchange(newest_unit, unit); }

std::vector<kl1::abi::Unit*> kl1::registered_units() {
  std::vector<abi::Unit*> units;
  for (abi::Unit* unit = newest_unit; unit != nullptr; unit = unit->next) units.insert(units.begin(), unit);
  return units;
}
