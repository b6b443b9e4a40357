// Code that reads the parts of functors, vectors and strings in line, for guards and bodies alike.
#pragma once

#include "lower/terms.hpp"

namespace kl1::lower {

/// Each `try_` function handles the usual representations: it puts the answer in `result` and goes to `done`.
/// For anything else, including a variable, it goes on, and its caller asks the runtime.
class Access {
 public:
  Access(TermBuilder& builder, Operand result, BlockId done) : code_(builder), result_(result), done_(done) {}

  void try_vector_element(Operand vector, const Datum& index);
  void try_string_element(Operand string, const Datum& index);
  void try_vector_size(Operand vector);
  void try_string_size(Operand string);
  void try_argument(const Datum& position, Operand term);
  void try_name(Operand term);
  void try_arity(Operand term);
  /// The result of `compare`.
  void try_order(Operand left, Operand right);

 private:
  void give(Operand value);
  /// These go on only if the word is such a term.
  Operand require_header(Operand term, bool of_tuple, BlockId otherwise);
  void require_class(Operand term, ir::Register type, BlockId otherwise, Odds odds = Odds::Likely);
  Operand require_integer(const Datum& datum, BlockId otherwise);
  /// As an integer term.
  Operand arity_in(Operand header);
  /// Word `first + index` of what a pointer with the tag refers to.
  Operand load_indexed(Operand pointer, Word tag, Word first, Operand index);

  TermBuilder& code_;
  Operand result_;
  BlockId done_;
};

}  // namespace kl1::lower
