// The writer's layout, and that whatever it writes reads back.
#include "syntax/writer.hpp"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <array>
#include <string>
#include <vector>

#include "syntax/limits.hpp"
#include "unit/syntax/expr_text.hpp"

namespace kl1::syntax {
namespace {

std::string rewritten(const std::string& text) {
  Diagnostics diagnostics;
  const auto clauses = read_source(SourceFile("t", text + " ."), diagnostics);
  return clauses.size() == 1 ? writing_of(clauses[0]) : diagnostics.render();
}

TEST(Writer, LaysOutTermsAsKlicDoes) {
  for (const char* text : {
           "a:-b,c;d->e",
           "a|b;c",
           "(a;b)|c",
           "f((a,b),(:-),-,spy,(';'))",
           "[(a:-b),c|d]",
           "{a,{}}",
           "1-(2-3)",
           "a= -1",
           "1^ -1",
           "-1-1",
           "- -1",
           "- (-a)",
           "- (1+2)",
           "(-a)^2",
           "-f(x)",
           "-[a]",
           R"(\+ \+a)",
           R"(\+ (a,b)=c)",
           "spy a",
           "spy-1",
           "spy'A'",
           "a mod b",
           "f(x)mod g(y)",
           "(a+b)mod(c+d)",
           "a is-b",
           "(mod)mod(mod)",
           "- =a",
           "1+(-)",
           "a++ +b",
           "(a++)++",
           "+(a,b,c)",
           "'A b'('it''s','','.',[],!)",
           R"("a\"\\\n\011")",
           "1.0e+100",
           "1.0e-07",
           "0.1",
           "1000000000000000.0",
       }) {
    EXPECT_EQ(rewritten(text), text);
  }
}

TEST(Writer, KeepsApartWhatKlicRunsTogether) {
  for (const char* text : {"-(1)", "- (1)^2", "(-)-1", "'/*'", R"(\+ (=)->a)", "- = (a,b)"}) {
    EXPECT_EQ(rewritten(text), text);
  }
}

std::string any_name() {
  std::vector<std::string> names = {"a",  "[]", "{}", "!", ".", "",  "A", "/*",
                                    "-#", "-",  "-",  "+", "#", ",", "|"};
  if (*rc::gen::inRange(0, 2) == 0) {
    for (const auto& [name, uses] : OperatorTable::standard().by_name()) {
      if (uses.infix.priority != 700 || name == "=" || name == "is") names.push_back(name);
    }
  }
  return *rc::gen::inRange(0, 8) == 0 ? *rc::gen::arbitrary<std::string>() : *rc::gen::elementOf(names);
}

Expr any_expr(int depth) {
  using Kind = Expr::Kind;
  const auto bound = static_cast<std::int64_t>(kIntegerBound);
  Expr expr;
  std::size_t parts = 0;
  switch (*rc::gen::inRange(0, depth == 0 ? 8 : 24)) {
    case 0: return {.kind = Kind::Variable, .text = *rc::gen::element<std::string>("X", "_", "_y")};
    case 1: return {.kind = Kind::Integer, .integer = *rc::gen::inRange(-2, 3)};
    case 2: return {.kind = Kind::Integer, .integer = *rc::gen::inRange(-bound, bound)};
    case 3: return {.kind = Kind::Float, .real = *rc::gen::arbitrary<double>()};
    case 4: return {.kind = Kind::String, .text = *rc::gen::arbitrary<std::string>()};
    case 5:
    case 6:
    case 7: return {.text = any_name()};
    case 8:
    case 9:
      expr.kind = Kind::List;
      parts = *rc::gen::inRange(2U, 5U);
      break;
    case 10:
      expr.kind = Kind::Vector;
      parts = *rc::gen::inRange(0U, 3U);
      break;
    default:
      expr = {.kind = Kind::Compound, .text = any_name()};
      parts = *rc::gen::element(1U, 1U, 2U, 2U, 2U, 3U);
      if (expr.text == "." && parts == 2) parts = 1;
  }
  while (parts-- > 0) expr.args.push_back(any_expr(depth - 1));
  return expr;
}

TEST(Writer, WritesWhatReadsBack) {
  EXPECT_TRUE(rc::check([] {
    for (int round = 0; round < 100; ++round) {
      const Expr expr = *rc::gen::resize(
          rc::kNominalSize, rc::gen::noShrink(rc::gen::exec([round] { return any_expr(1 + round % 4); })));
      const std::string text = writing_of(expr);
      RC_LOG() << text << '\n';
      RC_ASSERT(reading_of(text + " .") == structure_of(expr));
      RC_ASSERT(writing_of(expr, 1) == text);
    }
  }));
}

TEST(Spelling, SuggestsOnlyCloseNames) {
  constexpr std::array<std::string_view, 4> kNames = {"append", "putc", "putt", "x"};
  EXPECT_EQ(nearest("apend", kNames), "append");
  EXPECT_EQ(nearest("ptuc", kNames), "putc");
  EXPECT_EQ(nearest("putz", kNames), "putc");
  EXPECT_EQ(nearest("y", kNames), std::nullopt);
  EXPECT_EQ(nearest("reverse", kNames), std::nullopt);
}

}  // namespace
}  // namespace kl1::syntax
