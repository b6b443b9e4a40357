#include "network/imports.hpp"

#include <algorithm>

namespace kl1 {

void Imports::add(Proxy& proxy, Term variable) {
  proxies_[static_cast<std::size_t>(proxy.reference.owner)].push_front(proxy);
  proxy.import_slot = terms_.add(variable, kProxyKey);
  if (proxy.reference.is_new()) return;

  const ExportName name{proxy.reference.owner, proxy.reference.id};
  forget(name);
  if (free_places_.empty()) {
    free_places_.push_back(names_.size());
    names_.emplace_back();
  }
  const std::size_t place = free_places_.back();
  free_places_.pop_back();
  names_[place] = name;
  known_.emplace(name, Known{terms_.add(variable, place), place});
}

void Imports::remove(Proxy& proxy) {
  proxy.unlink();
  terms_.remove(proxy.import_slot);
}

bool Imports::has_proxies() const {
  return !std::ranges::all_of(proxies_, [](const auto& list) { return list.empty(); });
}

std::vector<std::pair<Term, ExportId>> Imports::newest_from(NodeId owner, std::size_t most) const {
  std::vector<std::pair<Term, ExportId>> newest;
  for (const Proxy& proxy : proxies_[static_cast<std::size_t>(owner)]) {
    if (most-- == 0) break;
    if (const std::optional<Term> variable = terms_.get(proxy.import_slot))
      newest.emplace_back(*variable, proxy.reference.id);
  }
  return newest;
}

std::optional<Term> Imports::find(const RemoteReference& reference) const {
  if (reference.is_new()) return std::nullopt;
  const auto known = known_.find({reference.owner, reference.id});
  return known != known_.end() ? terms_.get(known->second.slot) : std::nullopt;
}

void Imports::forget(const ExportName& name) {
  const auto known = known_.find(name);
  if (known == known_.end()) return;
  terms_.remove(known.value().slot);
  free_places_.push_back(known->second.place);
  known_.erase(known);
}

void Imports::forget_if(const std::function<bool(Term)>& is_meant) {
  std::vector<ExportName> meant;
  for (const auto& [name, known] : known_) {
    if (const std::optional<Term> term = terms_.get(known.slot); term && is_meant(*term))
      meant.push_back(name);
  }
  for (const ExportName& name : meant) forget(name);
}

/// An integer or an atom is never lost, and is not worth remembering.
bool Imports::must_keep(Word key, Term term) {
  if (term.is_atomic()) note_lost(key);
  return false;
}

void Imports::note_lost(Word key) {
  if (key != kProxyKey) forget(names_[key]);
}

}  // namespace kl1
