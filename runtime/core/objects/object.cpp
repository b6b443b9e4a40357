// The defaults of data objects, and the goal that feeds a consumer.
#include "kl1/object.hpp"

#include <algorithm>
#include <array>

#include "core/objects/feed.hpp"
#include "kl1/inspect.hpp"
#include "kl1/node.hpp"

namespace kl1 {
namespace {

Consumer& consumer_of(Term handle) { return static_cast<Consumer&>(Resource::of(handle)); }

}  // namespace

std::string describe_feed(Heap& heap, const Predicate& /*predicate*/, std::span<const Term> arguments) {
  const Term stream = arguments[kFeedStream].deref();
  const std::string name(consumer_of(arguments[kFeedConsumer]).name());
  std::string text = stream.is_list()
                         ? "the message " + describe(heap, stream.head()) + " to the " + name + " stream"
                         : "the " + name + " stream";
  const auto* opener = reinterpret_cast<const Predicate*>(arguments[kFeedOpener].bits());
  if (opener != nullptr && opener->place.line != 0) {
    const std::string place = opener->place.prefix();
    text += " opened at " + place.substr(0, place.size() - 2);
  }
  return stream.is_variable() ? text + " (close it with [])" : text;
}

Progress feed_one(Node& node, const Predicate& feed, std::span<const Term> arguments) try {
  Consumer& consumer = consumer_of(arguments[kFeedConsumer]);
  const Term stream = arguments[kFeedStream];
  // A stream that this one opens was opened, as far as the user can see, at the same place.
  node.callee = reinterpret_cast<const Predicate*>(arguments[kFeedOpener].bits());
  if (stream.is_nil()) return consumer.close(node);
  if (!stream.is_list()) throw Fault(describe(node.heap(), stream) + " is not a list");
  const Term message = stream.head().deref();
  return message.is_variable() ? Progress::wait(message) : consumer.receive(node, message);
} catch (const std::bad_alloc&) {
  throw;
} catch (const std::exception& fault) {
  node.fail(feed, arguments, fault.what());
}

void Consumer::attach(Node& node, Term stream) { Feed<Consumer>::attach(node, *this, stream); }

void Consumer::fail(Node& node, const Predicate* opener, Term message, std::string_view why) const {
  static constexpr Predicate kFeed = feed_predicate(nullptr, false);
  node.fail(kFeed, std::array{handle(), node.heap().cons(message, Term::nil()), Term::pointer(opener, 0)},
            why);
}

Term ObjectClass::make(Heap& heap, std::span<const Term> fields) const {
  Term* const cells = heap.allocate(1 + fields.size());
  cells[0] = header();
  std::ranges::copy(fields, cells + 1);
  return Term::pointer(cells, abi::kObjectTag);
}

Term ObjectClass::make(Heap& heap, std::span<const Term> fields, std::string_view bytes) const {
  Term* const cells = heap.allocate(1 + fields_ + (bytes.size() + abi::kWordBytes - 1) / abi::kWordBytes);
  cells[0] = header();
  cells[1] = Term::integer(std::ssize(bytes));
  std::ranges::copy(bytes, reinterpret_cast<char*>(std::ranges::copy(fields, cells + 2).out));
  return Term::pointer(cells, abi::kObjectTag);
}

Contents ObjectClass::contents(Heap& /*heap*/, Term object) const {
  const Term* const fields = object.cells() + 1;
  if (tail_ == Tail::None || tail_ == Tail::Resource) return {{fields, fields_}, {}};
  const auto length = static_cast<std::size_t>(fields->as_integer());
  if (tail_ == Tail::Terms) return {{fields + 1, fields_ - 1 + length}, {}};
  return {{fields + 1, fields_ - 1}, {reinterpret_cast<const char*>(fields + fields_), length}};
}

Term ObjectClass::rebuild(Heap& heap, const Contents& contents) const {
  const std::size_t count = contents.terms.size();
  if (tail_ == Tail::None && count == fields_) return make(heap, contents.terms);
  if (tail_ == Tail::Bytes && count + 1 == fields_) return make(heap, contents.terms, contents.bytes);
  if (tail_ != Tail::Terms || count + 1 < fields_) refuse_contents();
  std::vector<Term> words{Term::integer(static_cast<std::int64_t>(count + 1 - fields_))};
  words.insert(words.end(), contents.terms.begin(), contents.terms.end());
  return make(heap, words);
}

void ObjectClass::refuse_contents() const {
  throw Fault("an object of the class " + std::string(name_) + " has malformed contents");
}

std::string ObjectClass::describe(Term /*object*/) const { return '<' + std::string(name_) + '>'; }

const Operations& ObjectClass::methods() const {
  static const Operations none;
  return none;
}

const Operations& ObjectClass::guard_methods() const { return ObjectClass::methods(); }

}  // namespace kl1
