// The messages that programs send by the million, handled inside the goal that feeds the stream. Each is
// taken here only if it is ready and needs no waiting; anything else, errors included, is left to
// byte_stream.cpp.
#include "core/objects/feed.hpp"
#include "core/objects/sequence_classes.hpp"
#include "kl1/sequences.hpp"
#include "library/io/byte_stream.hpp"

namespace kl1::io {
namespace {

/// The cell of a result that no goal is waiting for yet, as is usual, or null.
[[gnu::always_inline]] inline Term* result_cell(Term result) {
  if (is_plain(result)) [[likely]]
    return result.cells();
  result = result.deref();
  return is_plain(result) ? result.cells() : nullptr;
}

[[gnu::always_inline]] inline bool try_answer(Term result, std::int64_t value) {
  Term* const cell = result_cell(result);
  if (cell != nullptr) *cell = Term::integer(value);
  return cell != nullptr;
}

}  // namespace

const ByteStream::Names& ByteStream::common_names() {
  static const Names names;
  return names;
}

/// Gives what `put` does, if the message writes one byte.
template <class Put>
[[gnu::always_inline]] inline bool ByteStream::try_byte(Term message, Put put) const {
  if (message.is(names_.putc)) {
    message = message.argument(0).deref();
  } else if (message == names_.nl && interface_ != Interface::Bytes) {
    message = Term::integer('\n');
  }
  return message.is_integer() && quick_output_ != nullptr && put(static_cast<char>(message.as_integer()));
}

[[gnu::always_inline]] inline bool ByteStream::try_simple(Term message) {
  if (!message.has_functor() || message.functor() == names_.putc)
    return try_byte(message, [this](char byte) { return quick_output_->try_put(byte); });
  const Functor functor = message.functor();
  if (functor == names_.sync) return try_answer(message.argument(0), 0);
  Input* const input = channel_.input.get();
  if (input == nullptr) return false;
  if (functor == names_.getc) {
    Term* const cell = result_cell(message.argument(0));
    if (cell == nullptr || input->available().empty()) return false;
    *cell = Term::integer(input->take());
    return true;
  }
  if (functor == names_.feof) return try_answer(message.argument(0), input->is_at_end() ? 1 : 0);
  if (functor == names_.linecount) return try_answer(message.argument(0), input->lines());
  if (functor != names_.ungetc) return false;
  const Term byte = message.argument(0).deref();
  return byte.is_integer() && byte.as_integer() >= 0 &&
         input->try_push_back(static_cast<char>(byte.as_integer()));
}

bool ByteStream::try_fread(Heap& heap, Term message) const {
  const Term wanted = message.argument(0).deref();
  Term* const cell = result_cell(message.argument(1));
  if (!channel_.input || !wanted.is_integer() || cell == nullptr) return false;
  Input& input = *channel_.input;
  const auto count = static_cast<std::size_t>(wanted.as_integer());
  if (count > input.available().size() || !heap.has_room(abi::kTailWord + 1 + count / abi::kWordBytes))
    return false;
  *cell = make_string(heap, {input.available().data(), count});
  input.skip(count);
  return true;
}

[[gnu::always_inline]] inline bool ByteStream::try_receive(Node& node, Term message) {
  if (message.is(names_.fwrite) || message.is(names_.fwrite_counting)) {
    const Term string = message.argument(0).deref();
    if (quick_output_ == nullptr || !kPlainString.is_class_of(string)) return false;
    const std::string_view bytes = plain_bytes(string);
    const bool counts = message.functor() == names_.fwrite_counting;
    if ((counts && result_cell(message.argument(1)) == nullptr) || !quick_output_->try_write(bytes))
      return false;
    return !counts || try_answer(message.argument(1), std::ssize(bytes));
  }
  if (message.is(names_.fread)) return try_fread(node.heap(), message);
  return try_simple(message) ||
         try_byte(message, [this](char byte) { return quick_output_->try_put_standard(byte); });
}

/// A program often computes it just after sending the message.
[[gnu::always_inline]] inline Term ByteStream::first_input(Term message) const {
  if (!message.has_functor()) return message;
  const Functor functor = message.functor();
  const bool has_input = functor == names_.putc || functor == names_.fwrite ||
                         functor == names_.fwrite_counting || functor == names_.ungetc ||
                         functor == names_.fread;
  return has_input ? message.argument(0).deref() : message;
}

void ByteStream::start(Node& node, Term messages) { Feed<ByteStream>::attach(node, *this, messages); }

}  // namespace kl1::io
