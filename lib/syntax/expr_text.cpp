#include "syntax/expr_text.hpp"

#include <deque>

#include "syntax/diagnostics.hpp"
#include "syntax/writer.hpp"

namespace kl1::syntax {
namespace {

class Outliner final : public WholeTermSource {
 public:
  TermHandle handle(const Expr& expr, std::size_t skipped = 0) {
    places_.push_back({&expr, skipped});
    return places_.size();
  }

  Outline outline(TermHandle term) override {
    last_ = places_[term - 1];
    const Expr& expr = *last_.expr;
    Outline outline{Outline::Kind::Atom, expr.text, expr.integer, expr.real, expr.args.size(), term};
    switch (expr.kind) {
      case Expr::Kind::Variable:
        return {Outline::Kind::Verbatim,
                expr.text.starts_with('~') ? "~(...)" : outline.text.substr(0, outline.text.find('\''))};
      case Expr::Kind::Atom: break;
      case Expr::Kind::Integer: outline.kind = Outline::Kind::Integer; break;
      case Expr::Kind::Float: outline.kind = Outline::Kind::Float; break;
      case Expr::Kind::String: outline.kind = Outline::Kind::String; break;
      case Expr::Kind::Compound: outline.kind = Outline::Kind::Compound; break;
      case Expr::Kind::Vector: outline.kind = Outline::Kind::Vector; break;
      case Expr::Kind::List: return {.kind = Outline::Kind::ListCell, .arity = 2, .identity = term};
    }
    return outline;
  }

  TermHandle part(std::size_t index) override {
    const Expr& expr = *last_.expr;
    const std::size_t position = last_.skipped + index;
    const bool is_more = expr.kind == Expr::Kind::List && index == 1 && position + 1 < expr.args.size();
    return is_more ? handle(expr, position) : handle(expr.args[position]);
  }

 private:
  struct Place {
    const Expr* expr = nullptr;
    std::size_t skipped = 0;  ///< Of a list's elements.
  };

  std::deque<Place> places_;
  Place last_;
};

}  // namespace

std::string text_of(const Expr& expr, std::size_t enough) {
  Outliner outliner;
  return made_safe(outliner.text_of(outliner.handle(expr), enough));
}

}  // namespace kl1::syntax
