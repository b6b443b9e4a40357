// Reads terms from a stream into the heap, as `gett` does.
#pragma once

#include <cstdint>
#include <optional>

#include "library/io/byte_stream.hpp"
#include "library/io/term_writer.hpp"
#include "syntax/operators.hpp"
#include "syntax/parser.hpp"
#include "syntax/reader.hpp"

namespace kl1::io {

Term build_term(Heap& heap, const syntax::Expr& expr, Form form);

class TermReader {
 public:
  /// Once done, `term` holds the next term, or nothing at the end of the input. Each syntax error on the
  /// way is reported on stderr and skipped. If there is an `error` to fill, the first is skipped and put
  /// there instead, and no term is read.
  Progress read(Node& node, ByteStream& stream, const syntax::OperatorTable& operators, Form form,
                std::optional<Term>& term, std::optional<syntax::SyntaxError>* error = nullptr);

  /// How many syntax errors it has met.
  [[nodiscard]] std::int64_t errors() const { return errors_; }

  /// Makes a syntax error end the run, once it is reported.
  void set_strict(bool is_strict) { is_strict_ = is_strict; }

 private:
  Progress await_clause(Node& node, ByteStream& stream, std::size_t& length);

  std::int64_t errors_ = 0;
  bool is_strict_ = false;
  bool is_waiting_ = false;  ///< `finder_` is part of the way through a clause.
  syntax::ClauseFinder finder_;
  std::int64_t finder_start_ = 0;  ///< Another stream may take the same input while this one waits.
};

}  // namespace kl1::io
