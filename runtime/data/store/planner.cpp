#include "data/store/planner.hpp"

#include <thread>

#include "data/store/store.hpp"

namespace kl1::store {
namespace {

/// What a node has counts for a little more, so that noise in the rates does not move it.
constexpr double kInertia = 1.1;

std::size_t most_rated_keys(const Store& store) {
  constexpr std::size_t kLeast = 1024;
  constexpr std::size_t kMost = std::size_t{1} << 20;
  return std::clamp(2 * std::min(store.settings().capacity, kMost) * store.node().node_count(), kLeast,
                    kMost);
}

/// Touches nothing but its arguments, so any thread may run it.
Survey optimise(Survey survey, Policy policy, std::size_t nodes, std::size_t capacity) {
  placement::Problem problem{nodes, capacity, survey.costs()};
  for (Survey::Row& row : survey.rows()) {
    problem.readers.push_back(std::exchange(row.readers, {}));
    row.keepers.clear();
  }
  placement::FairPlan plan;
  if (policy == Policy::OptimalFair) plan = placement::optimal_fair(problem);
  if (policy == Policy::OptimalAverage) plan.placement = placement::optimal_average(problem);
  survey.gap = plan.gap();
  for (placement::Site site = 0; site < nodes; ++site) {
    for (const placement::Object object : plan.placement[site]) survey.rows()[object].keepers.push_back(site);
  }
  std::erase_if(survey.rows(), [](const Survey::Row& row) { return row.keepers.empty(); });
  return survey;
}

}  // namespace

Planner::Planner(Store& store) : store_(store), rates_(most_rated_keys(store)) {}

bool Planner::is_central() const {
  return store_.settings().policy == Policy::OptimalAverage ||
         store_.settings().policy == Policy::OptimalFair;
}

/// A round costs about as much as there are keys, and needs enough reads to rank them.
std::size_t Planner::period() const {
  constexpr std::size_t kShortest = 256;
  const std::size_t chosen = store_.settings().period;
  return chosen != 0 ? chosen : std::max(kShortest, 4 * rates_.all().size());
}

void Planner::count_read(const KeyView& key) {
  const Settings& settings = store_.settings();
  if (settings.policy == Policy::Lru || settings.capacity == 0) return;
  rates_.count(key);
  if (++reads_since_wish_ < period()) return;
  reads_since_wish_ = 0;
  if (settings.policy == Policy::StaticGreedy) {
    Survey own;
    contribute(own);
    own.sort();
    decide(own);
  } else if (store_.first_node() == store_.node().id()) {
    receive_wish();
  } else {
    store_.compose(store_.first_node(), Kind::Wish).send();
  }
}

void Planner::receive_wish() {
  using namespace std::chrono_literals;
  if (solution_.valid() && solution_.wait_for(0s) == std::future_status::ready)
    return visit(Lap::Deciding, solution_.get());
  if (!std::exchange(is_surveying_, true)) visit(Lap::Gathering, {});
}

void Planner::receive_survey(Lap lap, Survey survey) {
  if (store_.first_node() == store_.node().id()) return end_lap(lap, std::move(survey));
  visit(lap, std::move(survey));
}

void Planner::visit(Lap lap, Survey survey) {
  lap == Lap::Gathering ? contribute(survey) : decide(survey);
  const Node& node = store_.node();
  if (node.node_count() == 1) return end_lap(lap, std::move(survey));
  const auto next = static_cast<NodeId>((static_cast<std::size_t>(node.id()) + 1) % node.node_count());
  OutgoingMessage message = store_.compose(next, lap == Lap::Gathering ? Kind::Gather : Kind::Decide);
  survey.write(message);
  message.send();
}

void Planner::end_lap(Lap lap, Survey survey) {
  if (lap == Lap::Deciding) {
    is_surveying_ = false;
    return;
  }
  survey.sort();
  is_central() ? solve(std::move(survey)) : visit(Lap::Deciding, std::move(survey));
}

void Planner::solve(Survey survey) {
  const Settings& settings = store_.settings();
  const std::size_t nodes = store_.node().node_count();
  if (store_.node().options().simulation_seed)
    return visit(Lap::Deciding, optimise(std::move(survey), settings.policy, nodes, settings.capacity));
  // The solver cannot be interrupted, so nothing waits for it. The next wish after it ends takes its plan.
  std::packaged_task task(optimise);
  solution_ = task.get_future();
  std::thread(std::move(task), std::move(survey), settings.policy, nodes, settings.capacity).detach();
}

void Planner::contribute(Survey& survey) {
  const auto site = static_cast<placement::Site>(store_.node().id());
  reads_since_wish_ = 0;
  rates_.end_round();
  survey.add(costs_);
  survey.expect_rows(rates_.all().size());
  for (const auto& [key, rate] : rates_.all()) {
    Survey::Row& row = survey.row(key);
    row.total_rate += rate;
    if (is_central()) row.readers.push_back({site, store_.shelf().is_planned(key) ? kInertia * rate : rate});
  }
  for (const KeyView& key : store_.shelf().plan()) survey.row(key).keepers.push_back(site);
}

void Planner::decide(Survey& survey) {
  using placement::Goal;
  const auto site = static_cast<placement::Site>(store_.node().id());
  std::vector<Survey::Row>& rows = survey.rows();
  if (!is_central()) {
    std::vector<placement::Candidate> candidates;
    candidates.reserve(rows.size());
    for (Survey::Row& row : rows) {
      const double own = rates_.of(row.key);
      const bool was_kept = std::erase(row.keepers, site) > 0;
      candidates.push_back(
          {own, std::max(row.total_rate - own, 0.0), !row.keepers.empty(), was_kept ? kInertia : 1});
    }
    const Settings& settings = store_.settings();
    const Goal goal = settings.policy == Policy::StaticGreedy       ? Goal::Isolated
                      : settings.policy == Policy::DistributedLocal ? Goal::Local
                                                                    : Goal::Global;
    for (const placement::Object object :
         placement::choose(goal, survey.costs(), candidates, settings.capacity))
      rows[object].keepers.push_back(site);
  }
  std::vector<KeyView> plan;
  for (const Survey::Row& row : rows) {
    if (std::ranges::find(row.keepers, site) != row.keepers.end()) plan.push_back(row.key);
  }
  ++plans_;
  gap_ = survey.gap;
  store_.follow(plan);
}

}  // namespace kl1::store
