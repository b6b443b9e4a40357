// Writes the terms of a heap as `putt` does, a piece at a time as they become bound.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "kl1/heap.hpp"
#include "syntax/operators.hpp"
#include "syntax/writer.hpp"

namespace kl1::io {

enum class Form : std::uint8_t { Plain, Wrapped };

class TermWriter final : private syntax::TermSource {
 public:
  /// `store` keeps the unwritten parts during a wait.
  TermWriter(Heap& heap, TermStore& store, const syntax::OperatorTable& operators)
      : heap_(heap), store_(store), writer_(*this, operators) {}

  void start(Term term, Form form);
  [[nodiscard]] bool is_done() const { return writer_.is_done(); }
  /// Appends to `text` until the term ends, the text has `enough` bytes, or a part must be waited for.
  /// Throws Fault if the term is cyclic or wrongly wrapped.
  Progress write(std::string& text, std::size_t enough = std::string::npos);
  /// Must be called before any wait.
  void pause() { writer_.pause(); }

 private:
  syntax::Outline outline(syntax::TermHandle handle) override;
  syntax::TermHandle part(std::size_t index) override;
  void park(syntax::TermHandle handle) override;
  syntax::TermHandle unpark() override;
  syntax::Outline verbatim(std::string text);

  Heap& heap_;
  TermStore& store_;
  syntax::Writer writer_;
  Form form_ = Form::Plain;
  Term outlined_;
  std::string verbatim_;
  std::vector<Held> parked_;
};

}  // namespace kl1::io
