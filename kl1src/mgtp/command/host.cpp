#include "command/host.hpp"

#include <unistd.h>

#include <array>

#include "command/proof.hpp"
#include "horn/term_index.hpp"
#include "horn/trees.hpp"
#include "kl1/node.hpp"
#include "kl1/sequences.hpp"

namespace mgtp {
namespace {

using kl1::Call;
using kl1::Progress;

const Job& job_of(const kl1::Node& node) { return static_cast<const Host&>(node.program().library()).job; }

/// A node's copy of the ground rules.
class Matcher final : public kl1::Service {
 public:
  explicit Matcher(kl1::Node& node) : node_(node), job_(job_of(node)), terms_(node.heap()) {}

  void match(std::span<const kl1::Term> arguments) {
    if (++atoms_ % kReportPeriod == 0) {
      job_.atoms.fetch_add(kReportPeriod, std::memory_order_relaxed);
      job_.compiled.note_work(node_.reductions - std::exchange(noted_, node_.reductions));
    }
    const kl1::Predicate* const compiled = job_.compiled.match();
    if (compiled != nullptr && arguments[0].argument(0).deref() != job_.strategy.ground_rules.start)
      return node_.schedule(node_.make_goal(*compiled, arguments));
    if (interpreter_ == nullptr) prepare();
    node_.schedule(
        node_.make_goal(*interpreter_, {arguments[0], arguments[1], arguments[2], terms_.get(rules_)}));
  }

 private:
  static constexpr std::size_t kReportPeriod = 256;

  void prepare() {
    const auto find = [this](std::string_view name, std::size_t arity) {
      return node_.program().find(kl1::Atom::named("interpreter"), kl1::Atom::named(name), arity);
    };
    const kl1::Term rules = node_.heap().variable();
    rules_ = terms_.hold(rules);
    node_.schedule(node_.make_goal(*find("prepare", 2), {to_heap(node_.heap(), job_.encoded_plan), rules}));
    interpreter_ = find("match", 4);
  }

  kl1::Node& node_;
  const Job& job_;
  kl1::TermStore terms_;
  kl1::Held rules_;
  const kl1::Predicate* interpreter_ = nullptr;
  std::size_t atoms_ = 0;
  kl1::abi::Count noted_ = 0;
};

Progress give_job(Call& call) {
  const Job& job = job_of(call.node());
  call.give(0, to_heap(call.heap(), Term::list(job.strategy.attempts)));
  const Term options = Term::function(
      "options", {Term::function(job.options.copies_model ? "copy" : "pool"),
                  Term::function(job.options.models == Options::Models::Count ? "count" : "models"),
                  Term::function(job.options.wants_proof ? "proof" : "plain")});
  return call.answer(1, to_heap(call.heap(), options));
}

Progress match(Call& call) {
  call.node().service<Matcher>().match(call.arguments());
  return Progress::done();
}

Progress open_term_index(Call& call) {
  const Job& job = job_of(call.node());
  const horn::Rules& rules = job.strategy.horn_rules.at(static_cast<std::size_t>(call.integer(0)));
  std::unique_ptr<kl1::Consumer> index =
      make_term_index(call.heap(), job.strategy.signature, rules, job.atoms);
  kl1::Consumer& consumer = *index;
  call.heap().adopt(std::move(index));
  consumer.attach(call.node(), call[1]);
  return Progress::done();
}

horn::Cells decode(Call& call, kl1::Term atom) {
  horn::Cells cells;
  job_of(call.node()).strategy.signature.decode(kl1::string_bytes(call.heap(), atom), horn::kQuery, cells);
  return cells;
}

/// The non-ground engine's atoms are strings.
Term read_atom(Call& call, kl1::Term atom) {
  atom = atom.deref();
  return kl1::is_string(atom) ? job_of(call.node()).strategy.signature.to_term(decode(call, atom).data())
                              : from_heap(call.heap(), atom);
}

/// Without the atoms that are instances of others.
Terms read_model(Call& call) {
  const std::vector<kl1::Term> atoms = call.list(0);
  horn::Generalisations general;
  for (const kl1::Term atom : atoms) {
    if (!kl1::is_string(atom)) break;
    if (const horn::Cells cells = decode(call, atom); !is_ground(cells)) general.insert(cells.data());
  }
  Terms model;
  for (const kl1::Term atom : atoms) {
    if (!kl1::is_string(atom) || !general.subsumes(decode(call, atom).data(), true))
      model.push_back(read_atom(call, atom));
  }
  return model;
}

/// Taking a large model apart would only make the user wait, unless the nodes have something left to say.
[[noreturn]] void end_run(const kl1::Node& node, int status) {
  const kl1::RunOptions& options = node.options();
  if (node.node_count() == options.nodes && options.stats == kl1::StatsFormat::None &&
      !options.simulation_seed)
    _exit(status);
  throw kl1::Outcome{status};
}

Progress add_model(Call& call) {
  const Job& job = job_of(call.node());
  if (job.options.models == Options::Models::First)
    end_run(call.node(), job.report.satisfied(job.problem, 1, [&call] { return read_model(call); }));
  job.report.add_model(job.problem, read_model(call));
  return call.answer(1, kl1::Term::integer(1));
}

Progress conclude(Call& call) {
  const Job& job = job_of(call.node());
  if (call[0].is_atom())
    end_run(call.node(), job.report.unsolved("GaveUp", "some atoms were too large to keep"));
  const kl1::Term detail = call[0].argument(0).deref();
  if (detail.is_integer())
    end_run(call.node(), job.report.satisfied(job.problem, detail.as_integer(), nullptr));
  end_run(call.node(), job.report.refuted(job.problem, [&] {
    return proof_text(job.problem, detail, [&call](kl1::Term atom) { return read_atom(call, atom); });
  }));
}

}  // namespace

Host::Host(const Job& its_job) : Library(standard()), job(its_job) {
  add("host", {{"job", "??", give_job},
               {"match", "+??", match},
               {"term_index", "i?", open_term_index},
               {"model", "g?", add_model},
               {"conclude", "g", conclude}});
}

}  // namespace mgtp
