// Writes terms with operators, so that they read back. It does not recurse, and it can stop at a part that
// is not there yet and go on later. It sees terms through a TermSource, so it suits any representation.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "syntax/operators.hpp"

namespace kl1::syntax {

/// Stands for a term of some TermSource.
using TermHandle = std::uintptr_t;

/// The top level of a term.
struct Outline {
  enum class Kind : std::uint8_t {
    Missing,   ///< Not known yet.
    Verbatim,  ///< `text` is written as it is, as for a variable's name.
    Atom,
    Integer,
    Float,
    String,
    Compound,
    ListCell,
    Vector,
  };

  Kind kind = Kind::Missing;
  std::string_view text;  ///< The name of an atom or compound must last until the writer is done.
  std::int64_t integer = 0;
  double real = 0;
  std::size_t arity = 0;
  TermHandle identity = 0;  ///< The same for a structure however it was reached.
};

class TermSource {
 public:
  virtual Outline outline(TermHandle term) = 0;
  /// A part of the term that was outlined last.
  virtual TermHandle part(std::size_t index) = 0;
  /// Keeps a term during a pause, in which handles may go stale.
  virtual void park(TermHandle term) = 0;
  /// Takes back the term that was parked last.
  virtual TermHandle unpark() = 0;

 protected:
  ~TermSource() = default;
};

/// A source whose terms are all there.
class WholeTermSource : public TermSource {
 public:
  /// With the standard operators. It ends with "..." if it is cut short, after `enough` bytes or in a cycle.
  std::string text_of(TermHandle term, std::size_t enough = std::string::npos);

  void park(TermHandle /*term*/) final {}
  TermHandle unpark() final { return 0; }

 protected:
  ~WholeTermSource() = default;
};

class Writer {
 public:
  enum class Stop : std::uint8_t {
    Done,
    Missing,  ///< At the part that the source outlined last.
    Full,     ///< The text has reached the size asked for.
    Cyclic,   ///< The term contains itself. The writer is of no further use.
  };

  Writer(TermSource& source, const OperatorTable& operators) : source_(source), operators_(operators) {}

  /// The writer must be done with the term before.
  void start(TermHandle term);
  [[nodiscard]] bool is_done() const { return steps_.empty(); }
  /// Appends to `text`.
  Stop write(std::string& text, std::size_t enough = std::string::npos);
  /// Parks the parts that are still to be written. It takes time only for those not parked already.
  void pause();

 private:
  /// What stands just before a term.
  enum class Lead : std::uint8_t {
    Other,
    Prefix,     ///< A prefix operator.
    Minus,      ///< A prefix minus, of whose operand the term is only the start.
    MinusOfIt,  ///< A prefix minus whose operand the term is.
  };

  struct Step {
    enum class Kind : std::uint8_t { Term, RestOfList, Operator, Punctuation };
    Kind kind = Kind::Term;
    Lead lead = Lead::Other;
    char punctuation = 0;
    int priority = kArgumentPriority;
    TermHandle term = 0;
    std::size_t depth = 1;
    std::string_view name;                   ///< Of an Operator.
    const OperatorUses* follower = nullptr;  ///< The operator that comes just after a Term.
  };

  bool repeats_ancestor(const Step& step, const Outline& outline);
  void write_term(const Step& step, const Outline& outline);
  void write_rest_of_list(const Step& step, const Outline& outline);
  void write_number(const Step& step, const std::string& digits);
  void write_atom(const Step& step, std::string_view name);
  void write_compound(Step step, const Outline& outline);
  void write_operator(std::string_view name);
  void open_parenthesis();
  void push_elements(const Step& step, std::size_t count, char closer);
  void push_cell(const Step& step);
  void push_part(Step::Kind kind, std::size_t index, const Step& whole);
  void push_punctuation(char punctuation);
  void put_token(std::string_view token);
  void put_punctuation(char punctuation);

  TermSource& source_;
  const OperatorTable& operators_;
  std::vector<Step> steps_;  ///< The next is last.
  std::size_t parked_ = 0;   ///< How many of the first steps have their terms parked.
  /// The ancestors of the current term at depths 1, 2, 4 and so on. A cycle must come round to one of them.
  std::array<TermHandle, 64> landmarks_{};
  std::string* text_ = nullptr;
  char last_ = ' ';
  bool after_prefix_atom_ = false;  ///< The last token is an atom that could be taken for a prefix operator.
  bool parenthesis_is_risky_ = false;  ///< A '(' now would be taken for the start of arguments.
};

}  // namespace kl1::syntax
