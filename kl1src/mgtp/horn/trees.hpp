// Discrimination trees: tries over the symbols of flat terms.
#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <limits>
#include <vector>

#include "horn/unifier.hpp"

namespace mgtp::horn {

/// Node 0 is the root. Edges are sorted, so those of variables come first.
template <class Label>
class Trie {
 public:
  struct Edge {
    std::int32_t code;
    std::uint32_t node;
  };
  struct Node {
    boost::container::small_vector<Edge, 2> edges;
    Label label{};

    /// 0 if there is none.
    [[nodiscard]] std::uint32_t child(std::int32_t code) const {
      const auto edge = std::ranges::lower_bound(edges, code, {}, &Edge::code);
      return edge != edges.end() && edge->code == code ? edge->node : 0;
    }
  };

  Node& operator[](std::uint32_t node) { return nodes_[node]; }

  std::uint32_t make_child(std::uint32_t parent, std::int32_t code) {
    if (const std::uint32_t child = nodes_[parent].child(code)) return child;
    const auto child = static_cast<std::uint32_t>(nodes_.size());
    auto& edges = nodes_[parent].edges;
    edges.insert(std::ranges::lower_bound(edges, code, {}, &Edge::code), {code, child});
    nodes_.emplace_back();
    return child;
  }

 private:
  std::vector<Node> nodes_{1};
};

/// Files buckets under the first symbols of their keys, with all variables alike, and finds those whose keys
/// might unify with another or be its instances. A key is a term's symbol and some of its first arguments.
template <class Bucket>
class Filter {
 public:
  enum class Relation : std::uint8_t { Unifiable, Instance };

  explicit Filter(const Signature& signature) : signature_(signature) {}

  Bucket& bucket(std::span<const Cell> key) {
    std::uint32_t node = 0;
    for (const Cell& cell : key.first(std::min(key.size(), kDepth)))
      node = trie_.make_child(node, std::max(cell.code, kAny));
    if (trie_[node].label == 0) {
      buckets_.emplace_back();
      trie_[node].label = static_cast<std::uint32_t>(buckets_.size());
    }
    return buckets_[trie_[node].label - 1];
  }

  /// Looks for the keys with the symbol `head` and these arguments.
  template <class Visit>
  void find(Relation relation, std::int32_t head, const Cell* arguments, const Visit& visit) {
    if (const std::uint32_t node = trie_[0].child(head)) walk(relation, node, arguments, 0, visit);
  }

 private:
  static constexpr std::size_t kDepth = 16;
  static constexpr std::int32_t kAny = -1;

  /// `skipped` counts the stored terms that a variable of the query has yet to pass over.
  template <class Visit>
  void walk(Relation relation, std::uint32_t index, const Cell* query, std::int32_t skipped,
            const Visit& visit) {
    const auto& node = trie_[index];
    if (node.label != 0) return visit(buckets_[node.label - 1]);
    if (skipped == 0 && query->is_variable()) {
      skipped = 1;
      ++query;
    }
    if (skipped > 0) {
      for (const auto& edge : node.edges)
        walk(relation, edge.node, query, skipped - 1 + (edge.code == kAny ? 0 : signature_.arity(edge.code)),
             visit);
      return;
    }
    if (relation == Relation::Unifiable && node.edges[0].code == kAny)
      walk(relation, node.edges[0].node, query->end(), 0, visit);
    if (const std::uint32_t child = node.child(query->code)) walk(relation, child, query + 1, 0, visit);
  }

  const Signature& signature_;
  Trie<std::uint32_t> trie_;  ///< A leaf's label is its bucket's number, from 1.
  std::vector<Bucket> buckets_;
};

/// A set of terms that can say whether another is an instance of one. Both kinds are in the query bank, with
/// their variables numbered by first occurrence.
class Generalisations {
 public:
  void insert(const Cell* term) {
    std::uint32_t node = 0;
    for (std::int32_t left = term->size; const Cell& cell : cells_of(term)) {
      node = trie_.make_child(node, cell.code);
      trie_[node].label.least_left = std::min(trie_[node].label.least_left, --left);
    }
    values_.resize(std::max(values_.size(), kBanks * static_cast<std::size_t>(term->size + 1)));
  }

  /// If `is_strict`, the term itself does not count.
  bool subsumes(const Cell* term, bool is_strict) {
    end_ = term->end();
    return walk(0, term, is_strict);
  }

  /// How many nodes have been visited since the last call.
  std::uint64_t take_effort() { return std::exchange(effort_, 0); }

 private:
  struct Label {
    std::int32_t least_left = std::numeric_limits<std::int32_t>::max();  ///< Symbols to the nearest leaf.
  };

  bool walk(std::uint32_t index, const Cell* query, bool is_same) {
    ++effort_;
    if (query == end_) return !is_same;
    const auto& node = trie_[index];
    if (index != 0 && node.label.least_left > end_ - query) return false;
    for (const auto& edge : node.edges) {
      if (edge.code >= 0) break;
      const Cell*& value = values_[static_cast<std::uint32_t>(~edge.code)];
      const bool is_first = value == nullptr;
      if (!is_first && !Unifier::are_same(value, query)) continue;
      if (is_first) value = query;
      const bool has_found = walk(edge.node, query->end(), is_same && edge.code == query->code);
      if (is_first) value = nullptr;
      if (has_found) return true;
    }
    const std::uint32_t child = query->is_variable() ? 0 : node.child(query->code);
    return child != 0 && walk(child, query + 1, is_same);
  }

  Trie<Label> trie_;
  std::vector<const Cell*> values_;  ///< By slot.
  const Cell* end_ = nullptr;
  std::uint64_t effort_ = 0;
};

}  // namespace mgtp::horn
