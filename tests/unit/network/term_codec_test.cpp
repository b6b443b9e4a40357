// Sends terms from one heap to another, with a stand-in for the remote references.
#include "network/term_codec.hpp"

#include <gtest/gtest.h>

#include "kl1/inspect.hpp"
#include "kl1/sequences.hpp"

namespace kl1 {
namespace {

constexpr Transfer kEager{.mode = Transfer::Mode::Eager};

/// A reference arrives as `ref(N)`, where N is the place of what it stands for in `exported`.
class TermCodec : public ::testing::Test, public References {
 protected:
  RemoteReference export_term(Term term, NodeId /*to*/) override {
    exported_.push_back(term);
    return {.id = ExportId{exported_.size() - 1}};
  }
  Term import_term(const RemoteReference& reference) override {
    return there_.compound(Atom::named("ref"), {Term::integer(static_cast<std::int64_t>(reference.id))});
  }

  std::vector<Word> encode(Term term, Transfer transfer) {
    std::vector<Word> message;
    encoder_.encode({&term, 1}, transfer, NodeId{1}, message);
    return message;
  }
  Term decode(std::span<const Word> message) {
    wire::Reader reader(message);
    Term term;
    decoder_.decode(reader, {&term, 1});
    EXPECT_EQ(reader.remaining(), 0U);
    return term.deref();
  }
  Term send(Term term, Transfer transfer = kEager) { return decode(encode(term, transfer)); }

  Term f(std::initializer_list<Term> arguments) { return here_.compound(Atom::named("f"), arguments); }
  Term integers(std::int64_t count) {
    Term list = Term::nil();
    while (count > 0) list = here_.cons(Term::integer(count--), list);
    return list;
  }
  Term assortment() {
    const std::vector<Term> elements(20, make_string(here_, "nine byte"));
    return f({Term::integer(-5), Term::atom("a"), here_.real(1.5), integers(3), make_string(here_, ""),
              make_vector(here_, std::span<const Term>()), make_vector(here_, elements)});
  }

  abi::Registers our_registers_{};
  abi::Registers their_registers_{};
  Heap here_{our_registers_, {}};
  Heap there_{their_registers_, {}};
  TermEncoder encoder_{here_, *this};
  TermDecoder decoder_{there_, *this};
  std::vector<Term> exported_;
};

TEST_F(TermCodec, CopiesEveryKindOfTermAndLeavesTheOriginalAlone) {
  const Term term = assortment();
  const std::string before = print_text(here_, term);
  const Term copy = send(term);
  EXPECT_TRUE(there_.owns(copy));
  EXPECT_EQ(print_text(there_, copy), before);
  EXPECT_EQ(print_text(here_, term), before);
}

TEST_F(TermCodec, KeepsSharing) {
  Term term = Term::nil();
  for (int level = 0; level < 100; ++level) term = f({term, term});
  EXPECT_LT(encode(term, kEager).size(), 400U);
  const Term copy = send(term);
  EXPECT_EQ(copy.argument(0), copy.argument(1));
}

TEST_F(TermCodec, ExportsAVariableOnceHoweverOftenItOccurs) {
  const Term variable = here_.variable();
  EXPECT_EQ(print_text(there_, send(f({variable, here_.variable(), variable}))), "f(ref(0),ref(1),ref(0))");
  EXPECT_EQ(exported_.front(), variable);
}

TEST_F(TermCodec, KeepsACycleThroughAListAndAVector) {
  const Term knot = here_.variable();
  const Term list = here_.cons(make_vector(here_, std::vector<Term>(20, knot)), knot);
  *knot.cells() = list;
  const Term copy = send(list);
  EXPECT_EQ(copy.tail().deref(), copy);
  EXPECT_EQ(vector_element(there_, copy.head().deref(), 19).deref(), copy);
}

TEST_F(TermCodec, CopiesDeepNesting) {
  Term term = Term::nil();
  for (int level = 0; level < 200'000; ++level) term = f({term, Term::integer(level)});
  int depth = 0;
  for (Term copy = send(term); copy.has_functor(); copy = copy.argument(0)) ++depth;
  EXPECT_EQ(depth, 200'000);
}

TEST_F(TermCodec, StopsAfterTheLevelsAskedFor) {
  const Term term = f({Term::integer(1), f({integers(2)})});
  EXPECT_EQ(print_text(there_, send(term, {Transfer::Mode::Levels, 1})), "f(1,ref(0))");
  EXPECT_EQ(print_text(there_, send(term, {Transfer::Mode::Levels, 3})), "f(1,f([1|ref(1)]))");
  EXPECT_EQ(print_text(here_, exported_[0]), "f([1,2])");
  EXPECT_EQ(print_text(here_, exported_[1]), "[2]");
}

TEST_F(TermCodec, CutsALongListAtItsBudget) {
  Term copy = send(integers(100'000), {});
  std::int64_t received = 0;
  for (; copy.is_list(); copy = copy.tail()) ++received;
  EXPECT_EQ(received, static_cast<std::int64_t>(TermEncoder::kBudgetWords / 2));
  ASSERT_TRUE(encoder_.last_cut());
  EXPECT_EQ(encoder_.last_cut()->rest.head(), Term::integer(received + 1));
}

TEST_F(TermCodec, SendsTheElementsOfAWideVectorWithIt) {
  std::vector<Term> elements(10'000);
  for (Term& element : elements) element = integers(3);
  send(make_vector(here_, elements), {});
  EXPECT_TRUE(exported_.empty());
}

TEST_F(TermCodec, RefusesEveryTruncationOfAMessage) {
  const std::vector<Word> message = encode(f({assortment(), here_.variable()}), kEager);
  for (std::size_t size = 0; size < message.size(); ++size) {
    EXPECT_THROW(decode(std::span(message).first(size)), Fault) << size;
  }
}

TEST_F(TermCodec, RefusesNumbersAndSizesThatCannotBeRight) {
  using wire::Code;
  EXPECT_THROW(decode(std::vector{wire::instruction(Code::Again, 0)}), Fault);
  EXPECT_THROW(decode(std::vector{wire::instruction(Code::Functor), Functor("f", 1000).bits()}), Fault);
  EXPECT_THROW(decode(std::vector{wire::instruction(Code::Object), Word{0}, Word{0}}), Fault);
  EXPECT_THROW(decode(std::vector{abi::kGoalTag}), Fault);
}

}  // namespace
}  // namespace kl1
