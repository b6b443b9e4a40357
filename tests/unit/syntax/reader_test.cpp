// The notation of terms, the reader's messages and its limits.
#include "syntax/reader.hpp"

#include <gmock/gmock.h>

#include <string>

#include "syntax/limits.hpp"
#include "unit/syntax/expr_text.hpp"
#include "unit/syntax/on_large_stack.hpp"

namespace kl1::syntax {
namespace {

using testing::HasSubstr;
using testing::Not;

std::string repeated(std::string_view text, std::size_t times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

void expect_readings(std::initializer_list<std::pair<std::string, std::string_view>> cases) {
  for (const auto& [text, expected] : cases) EXPECT_EQ(reading_of(text), expected) << text;
}

TEST(Reader, ReadsNumbers) {
  expect_readings({
      {"123. -35. - 7. 007.", "123 -35 -7 7"},
      {"2'1010. 16'0D0a. 36'zz. 1'10110. -16'ff.", "10 3338 1295 3 -255"},
      {R"(0'a. 0' . 0''. 0'''. 0'.. 0'\n. 0'\\. [0'\, 0'%].)", "97 32 39 39 46 10 92 [92,37]"},
      {"3.25. -6.02e23. 1.5E+3. 1.0e-400.", "3.25 -6.02e+23 1500.0 0.0"},
      {"576460752303423487. -576460752303423488.", "576460752303423487 -576460752303423488"},
      {R"(#"a". 2#"11". -#"a". 3 * -#"a".)", R"(#("a") #(2,"11") -(#("a")) *(3,-(#("a"))))"},
  });
}

TEST(Reader, ReadsAtomsAndStrings) {
  expect_readings({
      {"a_B1. =.. . ! . ; . [ ]. '[]'. f(|).", "a_B1 =.. ! ';' [] [] f('|')"},
      {R"('it''s'. 'it\'s'. '\x41\102'.)", "'it''s' 'it''s' 'AB'"},
      {R"("\a\b\t\n\v\f\r\'\"\?\\\0\1011".)", R"("\007\010\011\n\013\014\015'\"?\\\000A1")"},
      {"\"a\\\nb\". \"a\nb\". \"a\" \"b\". \"a\"\"b\".", R"("ab" "a\nb" "ab" "a\"b")"},
      {"日本語. '日本語'. \"é\". f(Été, été).", "'日本語' '日本語' \"é\" f(Été,'été')"},
  });
}

TEST(Reader, ReadsStructures) {
  expect_readings({
      {"f(X, _, g(a)). [a, b | T]. '.'(a, b). {}. { a, {b} }.", "f(X,_,g(a)) [a,b|T] [a|b] {} {a,{b}}"},
      {"a /* x /* y */ + % z\n b.% end", "+(a,b)"},
      {"", ""},
  });
}

TEST(Reader, AppliesOperators) {
  expect_readings({
      {"h :- g | a, b ; c.", ":-(h,'|'(g,';'(','(a,b),c)))"},
      {"a ; b -> c | d.", "';'(a,'|'(->(b,c),d))"},
      {"1 - 2 - 3 * 4 ^ 5 ^ 6.", "-(-(1,2),*(3,^(4,^(5,6))))"},
      {"-(1). - (1). - - 1. -1^2. -a^2. 1 -1.", "-(1) -(1) -(-1) ^(-1,2) -(^(a,2)) -(1,1)"},
      {"f(-, mode, [-|-]). - = a. - - a. mod mod mod.", "f(-,mode,[-|-]) =(-,a) -(-,a) mod(mod,mod)"},
      {":- module mod. :- public a/1, b/2.", ":-(module(mod)) :-(public(','(/(a,1),/(b,2))))"},
      {R"(a++ + b. \+ (a, b). \+ -a. m:p@node(1).)", R"(+(++(a),b) \+(','(a,b)) \+(-(a)) :(m,@(p,node(1))))"},
  });
}

TEST(Reader, PlacesEachTermAtItsFirstToken) {
  Diagnostics diagnostics;
  const auto clauses = read_source(SourceFile("t", "\n  'é' + f(\n\tX)."), diagnostics);
  ASSERT_EQ(clauses.size(), 1U);
  const auto place = [](const Expr& expr) { return std::pair(expr.position.line, expr.position.column); };
  EXPECT_EQ(place(clauses[0]), std::pair(2U, 3U));
  EXPECT_EQ(place(clauses[0].args[1]), std::pair(2U, 9U));
  EXPECT_EQ(place(clauses[0].args[1].args[0]), std::pair(3U, 2U));
}

TEST(Reader, ExplainsErrorsAndGoesOn) {
  expect_readings({
      {"f(a. ok.", "ok t:1:2: error: this '(' is never closed; add ')'"},
      {"[a, b). ok.", "ok t:1:1: error: this '[' is closed by ')' at line 1, column 6; add ']'"},
      {"a]. ok.", "ok t:1:2: error: this ']' closes nothing"},
      {"a :- b\nc :- d.", "t:1:7: error: the clause has no end; add a full stop here"},
      {"a :- b,\nc :- d.",
       "t:2:3: error: operator priority clash at ':-'; is a full stop missing before this clause?"},
      {"a :- f(b,\nc :- d.", "t:1:7: error: this '(' is not closed before the next ':-'"},
      {"a :- b", "t:1:7: error: the clause has no end; add a full stop here"},
      {"a :- b\n  c.", "t:1:7: error: expected an operator before 'c'; is a comma or a full stop missing?"},
      {"a = b = c.", "t:1:7: error: operator priority clash at '='; add parentheses"},
      {"f(a ; b).", "t:1:5: error: operator priority clash at ';'; add parentheses"},
      {"a * - b.", "t:1:5: error: operator priority clash at '-'; add parentheses"},
      {"f().", "t:1:3: error: expected a term before ')'"},
      {"a, .", "t:1:4: error: expected a term before the full stop"},
      {"[a|b,c].", "t:1:5: error: expected ']' after the tail of the list"},
      {"f (a).",
       "t:1:2: error: this space parts a name from its arguments; put the '(' right after the name"},
      {"a.b.", "t:1:2: error: a full stop must be followed by a space or a new line"},
      {"ok. /* a", "ok t:1:5: error: this comment is never closed with '*/'"},
      {"f(\"a).", "t:1:3: error: this string is never closed; end it with \""},
      {"f('a).\ng('b').", "t:1:3: error: this quote is not closed on its line"},
      {"2'102.", "t:1:5: error: '2' is not a digit in base 2"},
      {"37'1.", "t:1:1: error: the base of an integer must be from 1 to 36"},
      {"0x1F.", "t:1:2: error: hexadecimal is written as in 16'FF"},
      {"1e5.", "t:1:2: error: a float needs a fraction, as in 1.0e5"},
      {"1.0e999.", "t:1:1: error: this number is too large for a float"},
      {"0'é.", "t:1:1: error: 0' gives the code of one byte, but this character has several"},
      {R"("a\x100".)", R"(t:1:3: error: an escape must stand for one byte: \0 to \377, or \x0 to \xFF)"},
  });
  EXPECT_THAT(reading_of("F(a)."), HasSubstr("t:1:2: error: a variable cannot have arguments"));
}

TEST(Reader, RefusesIntegersThatDoNotFit) {
  for (const char* text :
       {"576460752303423488.", "-576460752303423489.", "18446744073709551617.", "16'FFFFFFFFFFFFFFFFF."}) {
    EXPECT_THAT(reading_of(text), HasSubstr("t:1:1: error: this integer does not fit in 60 bits")) << text;
  }
}

TEST(Reader, LimitsNestingOfEveryKind) {
  on_large_stack([] {
    using Wrapping = std::pair<std::string_view, std::string_view>;
    for (const auto& [before, after] :
         {Wrapping{"f(", ")"}, {"[", "]"}, {"{", "}"}, {"(", ")"}, {"a,", ""}, {"", "+a"}, {"spy ", ""}}) {
      for (const std::size_t depth : {kMaxNesting, kMaxNesting + 1, 100 * kMaxNesting}) {
        Diagnostics diagnostics;
        read_source(SourceFile("t", repeated(before, depth) + "a" + repeated(after, depth) + " ."),
                    diagnostics);
        EXPECT_EQ(diagnostics.render().find("nested more than 10000") != std::string::npos,
                  depth > kMaxNesting)
            << before << after << depth;
      }
    }
  });
}

TEST(Reader, LimitsArityButNotLists) {
  EXPECT_THAT(reading_of("f(" + repeated("a,", kMaxWrittenArity - 1) + "a)."), Not(HasSubstr("error")));
  EXPECT_THAT(reading_of("f(" + repeated("a,", kMaxWrittenArity) + "a)."),
              HasSubstr("at most 65535 arguments"));
  Diagnostics diagnostics;
  const auto clauses = read_source(SourceFile("t", "[" + repeated("1,", 199999) + "1]."), diagnostics);
  ASSERT_EQ(clauses.size(), 1U);
  EXPECT_EQ(clauses[0].args.size(), 200001U);
}

TEST(ClauseFinder, FindsTheSameEndHoweverTheTextArrives) {
  const std::string clause = "f('. ', \". \", 0'., 1.5, a=..b, été) /* . */ % .\n.";
  const std::string text = clause + " next.";
  ClauseFinder finder;
  for (std::size_t size = 0; size <= clause.size(); ++size) {
    EXPECT_EQ(finder.find(std::string_view(text).substr(0, size), false), std::nullopt) << size;
  }
  EXPECT_EQ(finder.find(std::string_view(text).substr(0, clause.size() + 1), false), clause.size());
  EXPECT_EQ(finder.find("a.", true), 2U);
  EXPECT_EQ(finder.find("a b ", true), 4U);
}

}  // namespace
}  // namespace kl1::syntax
