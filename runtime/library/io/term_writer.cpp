// Shows heap terms, plain or wrapped, to the writer.
#include "library/io/term_writer.hpp"

#include <utility>

#include "kl1/error.hpp"
#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"
#include "library/io/subterms.hpp"
#include "library/io/wrapped.hpp"

namespace kl1::io {

using syntax::Outline;

void TermWriter::start(Term term, Form form) {
  form_ = form;
  writer_.start(term.bits());
}

Progress TermWriter::write(std::string& text, std::size_t enough) {
  const syntax::Writer::Stop stop = writer_.write(text, enough);
  if (stop == syntax::Writer::Stop::Cyclic) throw Fault("the term is cyclic");
  return stop == syntax::Writer::Stop::Missing ? Progress::wait(outlined_) : Progress::done();
}

Outline TermWriter::outline(syntax::TermHandle handle) {
  Term& term = outlined_ = Term::from_bits(handle).deref();
  if (form_ == Form::Wrapped && !term.is_variable()) {
    const Wrapper wrapper = wrapper_of(heap_, term);
    term = term.argument(0).deref();
    if (term.is_variable()) return {};
    if (wrapper == Wrapper::Variable)
      return verbatim(term.is_atomic() ? '_' + print_text(heap_, term)
                                       : std::string(string_bytes(heap_, term)));
    if (wrapper == Wrapper::Unknown) return verbatim(print_text(heap_, term));
  }
  switch (wrapper_for(term)) {
    case Wrapper::Variable: return {};
    case Wrapper::Atom: return {.kind = Outline::Kind::Atom, .text = term.as_atom().name()};
    case Wrapper::Integer: return {.kind = Outline::Kind::Integer, .integer = term.as_integer()};
    case Wrapper::Float: return {.kind = Outline::Kind::Float, .real = term.as_float()};
    case Wrapper::String: return {.kind = Outline::Kind::String, .text = string_bytes(heap_, term)};
    case Wrapper::List: return {.kind = Outline::Kind::ListCell, .arity = 2, .identity = term.bits()};
    case Wrapper::Vector:
      return {.kind = Outline::Kind::Vector, .arity = part_count(term), .identity = term.bits()};
    case Wrapper::Functor:
      return {.kind = Outline::Kind::Compound,
              .text = term.functor().name().name(),
              .arity = part_count(term),
              .identity = term.bits()};
    case Wrapper::Unknown: break;
  }
  return verbatim(print_text(heap_, term));
}

Outline TermWriter::verbatim(std::string text) {
  verbatim_ = std::move(text);
  return {.kind = Outline::Kind::Verbatim, .text = verbatim_};
}

syntax::TermHandle TermWriter::part(std::size_t index) { return part_of(heap_, outlined_, index).bits(); }

void TermWriter::park(syntax::TermHandle handle) { parked_.push_back(store_.hold(Term::from_bits(handle))); }

syntax::TermHandle TermWriter::unpark() {
  const Term term = store_.take(parked_.back());
  parked_.pop_back();
  return term.bits();
}

}  // namespace kl1::io
