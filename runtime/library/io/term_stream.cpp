// Streams that also take Prolog-like messages, such as gett and putt, each with operators of its own.
#include <array>
#include <charconv>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/byte_stream.hpp"
#include "library/io/results.hpp"
#include "library/io/term_reader.hpp"
#include "library/io/term_writer.hpp"
#include "syntax/spelling.hpp"

namespace kl1::io {
namespace {

/// Keeps other threads' output out of a standard stream while one term is written in several pieces.
class FileLock {
 public:
  explicit FileLock(std::FILE* file) : file_(file) {
    if (file_ != nullptr) flockfile(file_);
  }
  ~FileLock() {
    if (file_ != nullptr) funlockfile(file_);
  }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  std::FILE* file_;
};

class TermStream : public ByteStream {
 public:
  using ByteStream::ByteStream;

  Progress write_term(Node& node, Term term, Form form) {
    Output& target = output();
    if (!writer_) writer_ = std::make_unique<TermWriter>(node.heap(), terms(), operators());
    if (writer_->is_done()) writer_->start(term, form);
    const FileLock lock(target.is_contended() ? target.file() : nullptr);
    // With several nodes a wait is usually for a part in transit, and no reason to let other text in.
    const bool holds_back = target.file() != nullptr && node.node_count() > 1;
    while (!writer_->is_done()) {
      Progress progress = target.make_room();
      if (progress.is_done()) progress = writer_->write(unsent_, Output::kBufferBytes);
      if (progress.is_done() || !holds_back) {
        target.write(unsent_);
        unsent_.clear();
      }
      if (!progress.is_done()) {
        writer_->pause();
        return progress;
      }
    }
    return Progress::done();
  }

  /// Whether write_term() has stopped to wait.
  [[nodiscard]] bool is_in_term() const { return writer_ && !writer_->is_done(); }

  Progress read(Node& node, Form form, std::optional<Term>& term,
                std::optional<syntax::SyntaxError>* error = nullptr) {
    const Progress progress = reader_.read(node, *this, operators(), form, term, error);
    if (reader_.errors() > 0) forbid_reuse();  // The next stream must count from 0.
    return progress;
  }

  [[nodiscard]] std::int64_t syntax_errors() const { return reader_.errors(); }

  void set_strict(bool is_strict) {
    forbid_reuse();
    reader_.set_strict(is_strict);
  }

  void define(Atom name, Atom type, std::int64_t priority) {
    const auto definition = syntax::Operator::of_type(type.name(), static_cast<int>(priority));
    if (!definition) {
      throw Fault(syntax::quote_atom(type.name()) + " is not one of fx, fy, xfx, xfy, yfx, xf and yf");
    }
    if (!own_operators_) {
      own_operators_ = std::make_unique<syntax::OperatorTable>(syntax::OperatorTable::standard());
      writer_.reset();
      forbid_reuse();
    }
    own_operators_->define(name.name(), *definition);
  }

 protected:
  [[nodiscard]] const Operations& accepted() const override;

 private:
  [[nodiscard]] const syntax::OperatorTable& operators() const {
    return own_operators_ ? *own_operators_ : syntax::OperatorTable::standard();
  }

  std::unique_ptr<syntax::OperatorTable> own_operators_;
  TermReader reader_;
  std::unique_ptr<TermWriter> writer_;  ///< Made when first needed, since it is large.
  std::string unsent_;
};

TermStream& stream_of(Call& call) { return call.receiver<TermStream>(); }

Progress putt(Call& call) {
  if (!call[0].is_integer() || stream_of(call).is_in_term())
    return stream_of(call).write_term(call.node(), call[0], Form::Plain);
  std::array<char, 20> digits;
  return stream_of(call).write(
      {digits.data(), std::to_chars(digits.begin(), digits.end(), call.integer(0)).ptr});
}

Progress putwt(Call& call) { return stream_of(call).write_term(call.node(), call[0], Form::Wrapped); }

Progress nl(Call& call) { return stream_of(call).put('\n'); }

Progress read_term(Call& call, Form form) {
  std::optional<Term> term;
  if (const Progress progress = stream_of(call).read(call.node(), form, term); !progress.is_done())
    return progress;
  const Term result = term ? *term : Term::atom("end_of_file");
  return call.answer(0, form == Form::Plain ? result : normal(call.heap(), result));
}

Progress try_reading_term(Call& call, Form form) {
  static const Functor syntax_error("syntax_error", 3);
  std::optional<Term> term;
  std::optional<syntax::SyntaxError> error;
  if (const Progress progress = stream_of(call).read(call.node(), form, term, &error); !progress.is_done())
    return progress;
  Heap& heap = call.heap();
  if (!error) return call.answer(0, term ? normal(heap, *term) : Term::atom("end_of_file"));
  return call.answer(0,
                     make_compound(heap, syntax_error, Term::integer(error->position.line),
                                   Term::integer(error->position.column), make_string(heap, error->message)));
}

Progress count_errors(Call& call) { return call.answer(0, Term::integer(stream_of(call).syntax_errors())); }

Progress addop(Call& call) {
  if (call.integer(2) < 1 || call.integer(2) > syntax::kMaxPriority)
    throw Fault("a priority must be from 1 to 1200");
  stream_of(call).define(call[0].as_atom(), call[1].as_atom(), call.integer(2));
  return Progress::done();
}

Progress rmop(Call& call) {
  stream_of(call).define(call[0].as_atom(), call[1].as_atom(), 0);
  return Progress::done();
}

Progress on_error(Call& call) {
  stream_of(call).set_strict(call.integer(0) != 0);
  return Progress::done();
}

const Operations& TermStream::accepted() const {
  static const Operations term_messages(
      ByteStream::messages(),
      {
          {"nl", "", nl},
          {"putt", "?", putt},
          {"puttq", "?", putt},
          {"putwt", "?", putwt},
          {"putwtq", "?", putwt},
          {"gett", "?", [](Call& call) { return read_term(call, Form::Plain); }},
          {"getwt", "?", [](Call& call) { return read_term(call, Form::Wrapped); }},
          {"try_gett", "?", [](Call& call) { return try_reading_term(call, Form::Plain); }},
          {"try_getwt", "?", [](Call& call) { return try_reading_term(call, Form::Wrapped); }},
          {"syntax_errors", "?", count_errors},
          {"addop", "aai", addop},
          {"rmop", "aa", rmop},
          {"on_error", "i", on_error},
      });
  if (interface() == Interface::Terms) return term_messages;
  static const Operations print_messages(
      term_messages,
      {
          {"print", "g", [](Call& call) { return stream_of(call).write(print_text(call.heap(), call[0])); }},
          {"flush", "", [](Call& call) { return stream_of(call).flush(); }},
          {"puts", "s", [](Call& call) { return stream_of(call).write(call.string(0)); }},
      });
  return print_messages;
}

}  // namespace

ByteStream& open_stream(Node& node, Interface interface, Channel channel, Term messages) {
  Heap& heap = node.heap();
  ByteStream& stream = interface == Interface::Bytes ? heap.make<ByteStream>(std::move(channel))
                                                     : heap.make<TermStream>(std::move(channel), interface);
  stream.start(node, messages);
  return stream;
}

Term opened(Node& node, Interface interface, Channel channel) {
  const Term messages = node.heap().variable();
  open_stream(node, interface, std::move(channel), messages);
  return normal(node.heap(), messages);
}

}  // namespace kl1::io
