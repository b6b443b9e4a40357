// Reads and writes Exprs for tests: in a plain form that shows their structure, or with the real writer.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "syntax/reader.hpp"
#include "syntax/spelling.hpp"
#include "syntax/writer.hpp"

namespace kl1::syntax {

/// With no operators, and a list's tail merged into it.
inline std::string structure_of(const Expr& expr) {
  const auto joined = [](const std::vector<Expr>& parts, std::size_t count) {
    std::string text;
    for (std::size_t index = 0; index < count; ++index)
      text += (index > 0 ? "," : "") + structure_of(parts[index]);
    return text;
  };
  switch (expr.kind) {
    case Expr::Kind::Variable: return expr.text;
    case Expr::Kind::Atom: return quote_atom(expr.text);
    case Expr::Kind::Integer: return std::to_string(expr.integer);
    case Expr::Kind::Float: return spell_float(expr.real);
    case Expr::Kind::String: return quote_string(expr.text);
    case Expr::Kind::Compound: return quote_atom(expr.text) + '(' + joined(expr.args, expr.args.size()) + ')';
    case Expr::Kind::Vector: return '{' + joined(expr.args, expr.args.size()) + '}';
    case Expr::Kind::List: break;
  }
  const std::string elements = '[' + joined(expr.args, expr.args.size() - 1);
  const Expr& tail = expr.args.back();
  if (tail.kind == Expr::Kind::List) return elements + ',' + structure_of(tail).substr(1);
  return elements + (tail.is_atom("[]") ? "" : '|' + structure_of(tail)) + ']';
}

/// The structure of each clause of a file, separated by spaces, and then the first line of each error.
inline std::string reading_of(std::string bytes) {
  Diagnostics diagnostics;
  std::string result;
  const auto add = [&result](const std::string& text) { result += (result.empty() ? "" : " ") + text; };
  if (const auto file = decode_source("t", std::move(bytes), diagnostics)) {
    for (const Expr& clause : read_source(*file, diagnostics)) add(structure_of(clause));
  }
  const std::string report = diagnostics.render();
  for (std::size_t start = 0; start < report.size(); start = report.find('\n', start) + 1) {
    if (report[start] == 't') add(report.substr(start, report.find('\n', start) - start));
  }
  return result;
}

class ExprSource final : public TermSource {
 public:
  /// The rest of a list from an element on, or else the whole Expr.
  TermHandle handle_of(const Expr& expr, std::size_t first_element = 0) {
    places_.push_back({&expr, first_element});
    return places_.size() - 1;
  }

  Outline outline(TermHandle term) override {
    outlined_ = places_[term];
    const Expr& expr = *outlined_.expr;
    Outline outline{Outline::Kind::Verbatim, expr.text, expr.integer, expr.real, expr.args.size(), term};
    switch (expr.kind) {
      case Expr::Kind::Variable: break;
      case Expr::Kind::Atom: outline.kind = Outline::Kind::Atom; break;
      case Expr::Kind::Integer: outline.kind = Outline::Kind::Integer; break;
      case Expr::Kind::Float: outline.kind = Outline::Kind::Float; break;
      case Expr::Kind::String: outline.kind = Outline::Kind::String; break;
      case Expr::Kind::Compound: outline.kind = Outline::Kind::Compound; break;
      case Expr::Kind::List: outline.kind = Outline::Kind::ListCell; break;
      case Expr::Kind::Vector: outline.kind = Outline::Kind::Vector; break;
    }
    return outline;
  }

  TermHandle part(std::size_t index) override {
    const auto [expr, first] = outlined_;
    const bool is_more_list = expr->kind == Expr::Kind::List && index == 1 && first + 2 < expr->args.size();
    return is_more_list ? handle_of(*expr, first + 1) : handle_of(expr->args[first + index]);
  }

  void park(TermHandle term) override { parked_.push_back(term); }
  TermHandle unpark() override {
    const TermHandle term = parked_.back();
    parked_.pop_back();
    return term;
  }

 private:
  struct Place {
    const Expr* expr;
    std::size_t first_element;
  };

  std::vector<Place> places_;
  Place outlined_{};
  std::vector<TermHandle> parked_;
};

/// As `putt` writes it, pausing after every `piece` bytes.
inline std::string writing_of(const Expr& expr, std::size_t piece = 4096) {
  ExprSource source;
  Writer writer(source, OperatorTable::standard());
  std::string text;
  writer.start(source.handle_of(expr));
  while (writer.write(text, text.size() + piece) == Writer::Stop::Full) writer.pause();
  return text;
}

}  // namespace kl1::syntax
