// Each cell of a watched stream is counted once as it is produced and once as it is sent.
#include "network/stream_backlogs.hpp"

#include <algorithm>

namespace kl1 {
namespace {

/// Watching costs a little at every poll, so a node with many streams out watches only some.
constexpr std::size_t kMaxWatched = 64;

}  // namespace

void StreamBacklogs::record_answer(ExportId read, Term list, NodeId reader, const TermEncoder::Cut& cut) {
  // The cut may be in a list inside this one, which may even be cyclic. No answer has more cells than words.
  std::size_t sent = 0;
  for (; list.is_list() && list != cut.rest && sent < cut.words_before; list = list.tail().deref()) ++sent;
  if (list != cut.rest) return forget(read);

  const auto known = std::ranges::find(streams_, read, &Stream::unread_part);
  if (known != streams_.end()) {
    known->unread_part = cut.reference.id;
    known->reader = reader;
    known->unread -= static_cast<std::int64_t>(sent);
    if (known->unread <= kWindow / 2) known->is_overrun = false;
    return;
  }
  if (streams_.size() == kMaxWatched) forget(std::ranges::min(streams_, {}, &Stream::unread).unread_part);
  advance(streams_.emplace_back(Stream{cut.reference.id, reader, terms_.hold(cut.rest)}));
}

void StreamBacklogs::forget(ExportId id) {
  const auto stream = std::ranges::find(streams_, id, &Stream::unread_part);
  if (stream == streams_.end()) return;
  terms_.take(stream->frontier);
  streams_.erase(stream);
}

std::optional<NodeId> StreamBacklogs::find_overrun_reader() {
  std::optional<NodeId> reader;
  for (Stream& stream : streams_) {
    if (advance(stream) == 0 || stream.unread <= kWindow) continue;
    stream.is_overrun = true;
    reader = stream.reader;
  }
  return reader;
}

std::int64_t StreamBacklogs::unread_by(NodeId reader) const {
  std::int64_t total = 0;
  for (const Stream& stream : streams_) {
    if (stream.reader == reader && stream.is_overrun) total += stream.unread;
  }
  return total;
}

void StreamBacklogs::give_up_on(NodeId reader) {
  std::erase_if(streams_, [&](Stream& stream) {
    if (stream.reader == reader) terms_.take(stream.frontier);
    return stream.reader == reader;
  });
}

std::int64_t StreamBacklogs::advance(Stream& stream) {
  Term tail = terms_.get(stream.frontier).deref();
  if (!tail.is_list()) return 0;
  // Brent's method, since a list may be cyclic.
  std::int64_t cells = 0;
  for (Term milestone; tail.is_list() && tail != milestone;) {
    if ((cells & (cells - 1)) == 0) milestone = tail;
    tail = tail.tail().deref();
    ++cells;
  }
  terms_.replace(stream.frontier, tail.is_variable() ? tail : Term::nil());
  stream.unread += cells;
  return cells;
}

}  // namespace kl1
