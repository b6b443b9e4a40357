#include "data/pool/directory.hpp"

#include <cstring>

#include "core/scheduler/inspector.hpp"
#include "core/scheduler/recorder.hpp"
#include "data/pool/dispatcher.hpp"
#include "data/pool/site.hpp"
#include "data/pool/survey.hpp"
#include "kl1/sequences.hpp"
#include "network/network.hpp"

namespace kl1::pool {
namespace {

/// An element of the stream is a tuple of these.
enum BatchField : std::uint8_t { kSender, kBytes, kConfirmed, kRecords, kValues };

/// Takes records off a batch, checking each.
class RecordReader {
 public:
  /// The batch's own copy of the records is changed as their atoms are renumbered.
  RecordReader(Term batch, const Names* names) : values_(batch.argument(kValues)), names_(names) {
    const Term records = batch.argument(kRecords);
    words_ = {reinterpret_cast<Word*>(records.cells() + abi::kTailWord),
              plain_bytes(records).size() / sizeof(Word)};
  }

  [[nodiscard]] bool is_done() const { return words_.empty(); }

  Word word() {
    if (words_.empty()) wire::malformed();
    return std::exchange(words_, words_.subspan(1)).front();
  }

  [[gnu::always_inline]] void read(Word head, Record& record) {
    const Word verb = (head >> header::kVerbShift) & header::kVerbMask;
    if (verb >= kVerbs.size()) wire::malformed();
    record.kind = static_cast<std::uint8_t>(head & header::kKindMask);
    record.verb = static_cast<Verb>(verb);
    record.handover = (head & header::kHandover) != 0;
    record.has_key = (head & header::kHasKey) != 0;
    record.slot = static_cast<std::uint32_t>(head >> header::kSlotShift);
    record.key = (head & header::kHasKey) != 0 ? key() : KeyView();
    record.value = (head & header::kHasAtomicValue) != 0  ? atomic()
                   : (head & header::kHasOtherValue) != 0 ? other_value()
                                                          : MaybeTerm();
  }

 private:
  KeyView key() {
    if (!words_.empty() && Term::from_bits(words_.front()).is_integer())
      return KeyView(Term::from_bits(word()));
    // Passing a copy lets the reader stay in registers.
    std::span<Word> rest = words_;
    const KeyView taken = take_key(rest, names_);
    words_ = rest;
    return taken;
  }

  Term atomic() {
    const Word sent = word();
    if (Term::from_bits(sent).is_integer()) return Term::from_bits(sent);
    if (std::exchange(last_sent_atom_, sent) != sent) last_atom_ = received_atom(sent, names_);
    return last_atom_;
  }

  Term other_value() {
    if (!values_.is_list()) wire::malformed();
    return std::exchange(values_, values_.tail()).head().deref();
  }

  std::span<Word> words_;
  Term values_;
  const Names* names_;
  Word last_sent_atom_ = abi::kNil;
  Atom last_atom_;
};

}  // namespace

const Protocol Directory::kProtocol{kPoolProtocolName, [](Node& node, IncomingMessage& message) {
                                      node.service<Dispatcher>().directory().append(message);
                                    }};

const Predicate& Directory::predicate() {
  static const Predicate kPredicate{
      .code =
          [](abi::Registers* registers, Word stream, Word, Word, Word, Word) {
            Node::of(registers).service<Dispatcher>().directory().consume(Term::from_bits(stream));
          },
      .arity = 1,
      .may_idle = true,
      .module = Atom::named("pool"),
      .name = Atom::named("directory"),
      .instead_of_queueing = [](Node& node,
                                Goal& goal) { node.service<Dispatcher>().directory().woken_ = &goal; }};
  return kPredicate;
}

/// The values are decoded at once, since a later message may be about a reference in one.
void Directory::append(IncomingMessage& message) {
  Heap& heap = node_.heap();
  const auto integer = [](auto number) { return Term::integer(static_cast<std::int64_t>(number)); };
  const std::size_t bytes = message.remaining() * sizeof(Word);
  const std::int64_t confirmed = message.amount();
  const std::size_t value_count = message.word();
  const std::span<const Word> records = message.message();
  if (value_count > message.remaining()) wire::malformed();
  std::vector<Term> values(value_count);
  if (value_count > 0) message.terms(values);
  const Term batch = make_vector(
      heap, {integer(message.sender()), integer(bytes), integer(confirmed),
             make_string(heap, {reinterpret_cast<const char*>(records.data()), records.size_bytes()}),
             heap.list(values)});
  if (!terms_.get(tail_).is_variable()) await_batches();
  const Term tail = terms_.take(tail_);
  const Term next = heap.variable();
  tail_ = terms_.hold(next);
  node_.bind(tail, heap.cons(batch, next));
}

/// The stream goes on from a new variable. Its last tail, once old, would keep every later batch alive.
void Directory::await_batches() {
  const Term stream = node_.heap().variable();
  terms_.replace(tail_, stream);
  node_.suspend(node_.make_goal(predicate(), {stream}), stream);
}

bool Directory::run_if_woken() {
  if (woken_ == nullptr) return false;
  Inspector(node_).call_now(*std::exchange(woken_, nullptr));
  return true;
}

void Directory::consume(Term stream) {
  const Activity activity(node_, predicate(), Event::kDirectory);
  for (stream = stream.deref(); stream.is_list(); stream = stream.tail().deref()) {
    serve(stream.head());
    ++node_.reductions;
  }
  await_batches();
}

void Directory::serve(Term batch) {
  const auto number = [batch](BatchField field) {
    return static_cast<std::size_t>(batch.argument(field).as_integer());
  };
  const auto from = static_cast<NodeId>(number(kSender));
  post_.settle(from, number(kBytes), number(kConfirmed));
  std::optional<std::pair<PoolId, Design>> pool;
  Site* site = nullptr;
  std::size_t count = 0;
  for (RecordReader reader(batch, node_.service<Network>().names_for(from)); !reader.is_done();) {
    const Word head = reader.word();
    const Word kind = head & header::kKindMask;
    if (kind >= kSurvey || count == records_.size()) [[unlikely]]
      hand_over(site, from, std::exchange(count, 0));
    if (kind == kPool) [[unlikely]] {
      pool = {PoolId{reader.word()}, Design::from_bits(head >> header::kSlotShift)};
      site = Site::find(node_, pool->first);
      continue;
    }
    Record& record = records_[count];
    reader.read(head, record);
    if (site == nullptr) [[unlikely]] {
      if (!pool) wire::malformed();
      // A notice may be for a pool that has been dropped.
      if (!record.is_request()) continue;
      site = &Site::obtain(node_, pool->first, pool->second);
    }
    if (kind < kSurvey) {
      ++count;
    } else if (kind == kGrowing) {
      site->grow_with_peer();
    } else {
      ++records_served_;
      receive_for_survey(*site, from, record);
    }
  }
  hand_over(site, from, count);
}

void Directory::hand_over(Site* site, NodeId from, std::size_t count) {
  if (count > 0) site->receive(from, std::span(records_).first(count));
  records_served_ += count;
}

}  // namespace kl1::pool
