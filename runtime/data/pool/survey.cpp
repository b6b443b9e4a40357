#include "data/pool/survey.hpp"

#include "data/common/ordering.hpp"
#include "kl1/sequences.hpp"

namespace kl1::pool {
namespace {

/// Calls `say` with each record of this home's part in a survey.
void report_keys(Site& site, Verb verb, std::uint32_t slot, const auto& say) {
  std::vector<Finding> findings;
  const auto counted = static_cast<std::int64_t>(site.layout().survey(verb, findings));
  site.dispatcher().note_lookups(findings.size());
  for (const std::size_t index : order_by_placement(findings)) {
    const auto& [key, value] = findings[index];
    say(Record{.kind = value ? kFound : kPerhaps, .has_key = true, .slot = slot, .key = key, .value = value});
  }
  if (verb == Verb::GetAll) site.layout().delete_found();
  say(Record{.kind = kCounted, .slot = slot, .value = Term::integer(counted)});
}

}  // namespace

Survey::Survey(Client& client, Verb verb, std::span<const NodeId> homes)
    : client_(client),
      heap_(client.site().node().heap()),
      verb_(verb),
      homes_left_(homes.size()),
      slot_(homes.empty() ? 0 : client.site().surveys().add(this)) {
  Site& site = client.site();
  const NodeId self = site.node().id();
  const auto slot = static_cast<std::uint32_t>(slot_);
  if (!homes.empty()) root_ = site.terms().hold(client.handle());
  for (const NodeId home : homes) {
    client.expect_answer();
    if (home != self) site.send(home, {.kind = kSurvey, .verb = verb, .slot = slot});
  }
  // The others work meanwhile.
  site.dispatcher().post().flush();
  if (std::ranges::count(homes, self) > 0)
    report_keys(site, verb, slot, [this](const Record& record) { receive(record); });
}

void Survey::receive(const Record& record) {
  if (record.kind != kPerhaps && !record.value) wire::malformed();
  if (record.kind == kFound) return add_entry(record.key.to_term(heap_), *record.value);
  if (record.kind == kPerhaps) return push(doubtful_keys_, record.key.to_term(heap_));
  count_ += record.value->as_integer();
  if (--homes_left_ == 0) {
    client_.site().surveys().remove(slot_);
    client_.site().terms().take(root_);
  }
  client_.note_answer();
}

Progress Survey::advance() {
  for (;;) {
    if (const Progress answers = client_.await_answers(); !answers.is_done()) return answers;
    collect_answers();
    if (!client_.terms().get(doubtful_keys_).is_list()) return Progress::done();
    ask_about_some();
  }
}

std::vector<Term> Survey::take_entries() {
  std::vector<Term> entries;
  for (Term rest = client_.terms().take(entries_); rest.is_list(); rest = rest.tail())
    entries.push_back(rest.head());
  return entries;
}

void Survey::push(Held& list, Term element) {
  TermStore& terms = client_.terms();
  list = terms.hold(heap_.cons(element, terms.take(list)));
}

void Survey::add_entry(Term key, Term value) { push(entries_, make_vector(heap_, {key, value})); }

void Survey::ask_about_some() {
  constexpr int kMostAtOnce = 4096;
  const Atom name = Atom::named(traits_of(verb_).name);
  KeyMaker maker;
  RequestGroup& group = client_.site().dispatcher().group();
  Term keys = client_.terms().take(doubtful_keys_);
  for (int count = 0; count < kMostAtOnce && keys.is_list(); ++count, keys = keys.tail()) {
    const Term request = heap_.compound(name, {keys.head(), heap_.variable()});
    push(requests_, request);
    group.next() = {maker.make(heap_, keys.head()).value(), request, &client_, verb_,
                    traits_of(verb_).effect};
    group.add_next();
  }
  group.serve();
  doubtful_keys_ = client_.terms().hold(keys);
}

void Survey::collect_answers() {
  static const Atom kNo = Atom::named("no");
  for (Term rest = client_.terms().take(requests_); rest.is_list(); rest = rest.tail()) {
    const Term answer = rest.head().argument(1).deref();
    if (answer.is_list()) add_entry(rest.head().argument(0), answer.head());
    if (answer == kNo) ++count_;
  }
}

void receive_for_survey(Site& site, NodeId from, const Record& record) {
  if (record.kind == kSurvey)
    return report_keys(site, record.verb, record.slot, [&](const Record& reply) { site.send(from, reply); });
  if (record.kind > kCounted || !site.surveys().has(record.slot)) wire::malformed();
  site.surveys()[record.slot]->receive(record);
}

}  // namespace kl1::pool
