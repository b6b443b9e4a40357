#include "debug/wait_graph.hpp"

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/strong_components.hpp>
#include <map>
#include <unordered_map>

#include "core/scheduler/hooks.hpp"
#include "core/scheduler/inspector.hpp"
#include "core/term/walk.hpp"
#include "kl1/inspect.hpp"
#include "network/network.hpp"

namespace kl1::debug {
namespace {

constexpr std::size_t kMostGoals = 200'000;
constexpr std::size_t kMostVertices = 2'000'000;
constexpr std::size_t kMostDescribed = 2000;
constexpr std::size_t kMostShown = 10;
constexpr std::size_t kMostShownAlike = 3;

/// The waiters that are roots, each with its strongly connected component.
std::vector<std::pair<const WaitGraph::Waiter*, std::size_t>> find_roots(const WaitGraph& graph) {
  std::vector<std::pair<Word, Word>> edges = graph.edges;
  std::map<std::pair<Word, Word>, Word> first_with_name;
  for (const auto& [vertex, owner, id] : graph.shared) {
    const Word first = first_with_name.try_emplace({owner, id}, vertex).first->second;
    edges.insert(edges.end(), {{first, vertex}, {vertex, first}});
  }
  const boost::compressed_sparse_row_graph<> whole(boost::edges_are_unsorted_multi_pass, edges.begin(),
                                                   edges.end(), graph.vertices);
  std::vector<std::size_t> component(graph.vertices);
  const std::size_t count = boost::strong_components(
      whole, boost::make_iterator_property_map(component.begin(), get(boost::vertex_index, whole)));

  std::vector<bool> has_goal(count);
  for (const WaitGraph::Waiter& waiter : graph.waiters) has_goal[component[waiter.vertex]] = true;
  // A component is numbered after all that it leads to.
  std::ranges::sort(edges, {}, [&component](const auto& edge) { return component[edge.first]; });
  std::vector<bool> is_behind(count);
  for (const auto& [from, to] : edges) {
    if (component[from] != component[to] && (has_goal[component[to]] || is_behind[component[to]]))
      is_behind[component[from]] = true;
  }
  std::vector<std::pair<const WaitGraph::Waiter*, std::size_t>> roots;
  for (const WaitGraph::Waiter& waiter : graph.waiters) {
    if (!is_behind[component[waiter.vertex]]) roots.emplace_back(&waiter, component[waiter.vertex]);
  }
  return roots;
}

class Survey {
 public:
  explicit Survey(Node& node) : node_(node) {}

  WaitGraph run() {
    std::vector<Goal*> goals = Inspector(node_).stuck_goals();
    graph_.goals = goals.size();
    goals.resize(std::min(goals.size(), kMostGoals));
    for (Goal* const goal : goals)
      graph_.waiters.push_back(
          {vertex(goal->term()), mix_hash(goal->predicate->place.line, goal->predicate->name.hash())});
    if (node_.node_count() > 1) {
      node_.service<Network>().variables().exports().for_each([this](ExportId id, Term term) {
        if (term.is_variable())
          graph_.shared.push_back({vertex(term), static_cast<Word>(node_.id()), static_cast<Word>(id)});
      });
    }
    for (Word next = 0; next < terms_.size() && terms_.size() < kMostVertices; ++next) expand(next);
    graph_.vertices = terms_.size();

    std::size_t described = 0;
    for (const auto& [root, component] : find_roots(graph_)) {
      const auto index = static_cast<std::size_t>(root - graph_.waiters.data());
      if (described++ < kMostDescribed) graph_.waiters[index].report = report(*goals[index], root->vertex);
    }
    return std::move(graph_);
  }

 private:
  Word vertex(Term term) {
    const auto [entry, is_new] = numbers_.try_emplace(term.bits(), terms_.size());
    if (is_new) terms_.push_back(term);
    return entry->second;
  }

  void expand(Word whole) {
    const Term term = terms_[whole];
    if (term.is_variable()) return expand_variable(term, whole);
    for (Term part : term.is_goal() ? Goal::of(term)->arguments() : parts_of(node_.heap(), term)) {
      if (part = part.deref(); !part.is_atomic() && !part.is_float() && node_.heap().owns(part))
        graph_.edges.emplace_back(vertex(part), whole);
    }
  }

  void expand_variable(Term variable, Word number) {
    if (const RemoteReference* const reference = RemoteVariables::reference_of(variable))
      graph_.shared.push_back(
          {number, static_cast<Word>(reference->owner), static_cast<Word>(reference->id)});
    for (Term hooks = *variable.cells(); hooks.is_goal() && hooks != kNoGoal; hooks = Goal::of(hooks)->link) {
      const Goal& record = *Goal::of(hooks);
      if (record.predicate == &kGeneratorRecord || is_stale_wait(record)) continue;
      const Word goal = vertex(record.predicate == &kWaitRecord ? record.priority : hooks);
      graph_.edges.emplace_back(goal, number);
      awaited_.emplace(goal, variable);
    }
  }

  Diagnostic report(Goal& waiter, Word number) {
    constexpr std::size_t kMostNamed = 3;
    Goal& goal = waiter.predicate->unwrap != nullptr ? waiter.predicate->unwrap(waiter) : waiter;
    std::string message =
        "deadlock: " + node_.describe_goal(*goal.predicate, goal.arguments()) + " waits for ever";
    std::size_t named = 0;
    for (auto [entry, last] = awaited_.equal_range(number); entry != last && named < kMostNamed; ++entry)
      message += (named++ == 0 ? " for " : " or ") + name_of(entry->second, goal);
    if (node_.node_count() > 1)
      message += ", on node " + std::to_string(static_cast<std::uint32_t>(node_.id()));
    const SourcePlace& place = goal.predicate->place;
    return {std::string(place.file), place.line, place.column, std::move(message)};
  }

  std::string name_of(Term variable, Goal& goal) {
    std::string name = variable_name(node_.heap(), variable);
    const std::span<Term> arguments = goal.arguments();
    const auto found = std::ranges::find(arguments, variable, &Term::deref);
    if (found == arguments.end() || goal.predicate->describe != nullptr || goal.predicate->is_conditional())
      return name;
    return name + " (argument " + std::to_string(found - arguments.begin() + 1) + ')';
  }

  Node& node_;
  WaitGraph graph_;
  std::vector<Term> terms_;
  std::unordered_map<Word, Word> numbers_;
  std::multimap<Word, Term> awaited_;
};

std::string more_goals(std::size_t count, std::string_view how) {
  if (count == 0) return "";
  return "note: " + std::to_string(count) + (count == 1 ? " more goal waits " : " more goals wait ") +
         std::string(how) + '\n';
}

}  // namespace

WaitGraph WaitGraph::of(Node& node) {
  // A node with no stuck goal may still join others', through a merger or a variable that it passes on.
  return node.node_count() == 1 && Inspector(node).stuck_goals().empty() ? WaitGraph() : Survey(node).run();
}

void WaitGraph::add(WaitGraph other) {
  for (const auto& [from, to] : other.edges) edges.emplace_back(vertices + from, vertices + to);
  for (Waiter& waiter : other.waiters)
    waiters.push_back({vertices + waiter.vertex, waiter.predicate, std::move(waiter.report)});
  for (const auto& [vertex, owner, id] : other.shared) shared.push_back({vertices + vertex, owner, id});
  vertices += other.vertices;
  goals += other.goals;
}

Outcome WaitGraph::outcome() const {
  if (goals == 0) return {};
  Outcome outcome{kExitDeadlock};
  const auto roots = find_roots(*this);
  std::map<Word, std::size_t> shown_alike;
  for (const auto& [root, component] : roots) {
    const Diagnostic& report = root->report;
    if (report.message.empty() || outcome.diagnostics.size() == kMostShown ||
        shown_alike[root->predicate]++ >= kMostShownAlike)
      continue;
    outcome.report += SourcePlace{report.file, report.line, report.column}.error(0, report.message).report;
    outcome.diagnostics.push_back(report);
  }
  outcome.report +=
      more_goals(roots.size() - outcome.diagnostics.size(), "for ever") +
      more_goals(goals - roots.size(), "behind these") +
      "help: a head or a guard only reads, so a body must bind what is awaited, and end a stream with []; "
      "kl1c check may show where\n";
  return outcome;
}

void WaitGraph::write(std::vector<Word>& words) const {
  words.insert(words.end(), {goals, vertices, edges.size(), waiters.size(), shared.size()});
  for (const auto& [from, to] : edges) words.insert(words.end(), {from, to});
  for (const auto& [vertex, predicate, report] : waiters) {
    words.insert(words.end(), {vertex, predicate});
    wire::append_bytes(words, report.file);
    words.insert(words.end(), {report.line, report.column});
    wire::append_bytes(words, report.message);
  }
  for (const auto& [vertex, owner, id] : shared) words.insert(words.end(), {vertex, owner, id});
}

WaitGraph WaitGraph::read(wire::Reader& reader) {
  WaitGraph graph{reader.word(), reader.word()};
  const std::array counts{reader.word(), reader.word(), reader.word()};
  if (graph.vertices > 2 * reader.remaining()) wire::malformed();
  const auto vertex = [&] {
    const Word number = reader.word();
    if (number >= graph.vertices) wire::malformed();
    return number;
  };
  const auto small = [&reader] { return static_cast<std::uint32_t>(reader.word()); };
  while (graph.edges.size() < counts[0]) graph.edges.push_back({vertex(), vertex()});
  while (graph.waiters.size() < counts[1])
    graph.waiters.push_back({vertex(),
                             reader.word(),
                             {std::string(reader.bytes()), small(), small(), std::string(reader.bytes())}});
  while (graph.shared.size() < counts[2]) graph.shared.push_back({vertex(), reader.word(), reader.word()});
  return graph;
}

}  // namespace kl1::debug
