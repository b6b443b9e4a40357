// Streams under conditions that a KL1 program cannot easily set up: large, slow, failing and odd data.
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <chrono>
#include <deque>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <thread>

#include "kl1/inspect.hpp"
#include "kl1/node.hpp"
#include "kl1/run.hpp"
#include "library/io/term_reader.hpp"

namespace kl1::io {
namespace {

using testing::HasSubstr;

/// Prints a term as it is when the run ends.
class Witness : public Service {
 public:
  Witness(Heap& heap, Term term, std::string& text)
      : heap_(heap), terms_(heap), held_(terms_.hold(term)), text_(text) {}
  void finish() override { text_ = print_text(heap_, terms_.get(held_)); }

 private:
  Heap& heap_;
  TermStore terms_;
  Held held_;
  std::string& text_;
};

/// Runs "Result, [Module:Goal, ...]", where each goal is a built-in or X = Y, in a folder of its own.
class Streams : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "kl1-io-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
    std::filesystem::current_path(folder_);
  }
  void TearDown() override {
    std::filesystem::current_path(start_);
    std::filesystem::remove_all(folder_);
  }

  /// The result, or the report of a run that failed.
  static std::string result_of(const std::string& text) {
    std::string result;
    std::deque<Predicate> predicates;
    const Program program({});
    const Outcome outcome = run(program, {}, [&](Node& node) {
      syntax::Diagnostics diagnostics;
      const auto clauses = syntax::read_source({"goals", text + "."}, diagnostics);
      if (diagnostics.has_errors()) throw Fault(diagnostics.render());
      const Term both = build_term(node.heap(), clauses[0], Form::Plain);
      node.install(std::make_unique<Witness>(node.heap(), both.argument(0), result));
      for (Term rest = both.argument(1); rest.is_list(); rest = rest.tail())
        start(node, rest.head(), predicates);
    });
    return outcome.status == kExitDone ? result : outcome.report;
  }

  static void save(const char* path, const std::string& bytes) {
    std::ofstream(path, std::ios::binary) << bytes;
  }

  static std::string contents_of(const char* path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
  }

 private:
  static void start(Node& node, Term goal, std::deque<Predicate>& predicates) {
    if (goal.is({"=", 2})) return node.bind(goal.argument(0), goal.argument(1));
    const std::string_view module = goal.argument(0).as_atom().name();
    const Term call = goal.argument(1);
    const Operation* operation =
        Library::standard().find(module, call.functor().name().name(), call.functor().arity());
    node.schedule(
        node.make_goal(predicates.emplace_back(Predicate::built_in(module, *operation)), call.arguments()));
  }

  std::filesystem::path start_ = std::filesystem::current_path();
  std::filesystem::path folder_;
};

TEST_F(Streams, ReadDataAsPeopleSaveIt) {
  using namespace std::string_literals;
  for (const std::string& bytes : {"a.\n'é'.\n"s,
                                   "\xEF\xBB\xBF"
                                   "a.\r\n'é'."s,
                                   "\xFF\xFE"
                                   "a\0.\0\r\0\n\0'\0\xE9\0'\0.\0"s,
                                   "\xFE\xFF\0a\0.\0\n\0'\0\xE9\0'\0."s, "a.\n% \x95\x5C\r\xC3\xA9.\x1A"s}) {
    save("data", bytes);
    EXPECT_EQ(
        result_of(
            R"([A,L,B,C], [klicio:klicio([read_open("data", normal([gett(A), linecount(L), gett(B), gett(C)]))])])"),
        "[a,1,é,end_of_file]");
  }
}

TEST_F(Streams, ReadATermThatArrivesAByteAtATime) {
  ASSERT_EQ(mkfifo("pipe", 0600), 0);
  const std::jthread writer([] {
    std::ofstream pipe("pipe");
    for (const char byte : std::string("f('é. ', 1.5).\r\nx")) {
      pipe.put(byte).flush();
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  });
  EXPECT_EQ(
      result_of(R"([T,C,D], [klicio:klicio([read_open("pipe", normal([gett(T), getc(C), getc(D)]))])])"),
      "[f(é. ,1.500000),120,-1]");
}

TEST_F(Streams, CarryMoreThanAPipeHoldsWithinOneNode) {
  std::string list = "[0";
  for (int element = 1; element < 200000; ++element) list += ',' + std::to_string(element);
  list += ']';
  EXPECT_EQ(result_of("T, [klicio:klicio([pipe(normal([gett(T)], [putt(" + list + "), fwrite(\".\")]))])]"),
            list);
}

TEST_F(Streams, WaitForTheReaderOfANamedPipe) {
  ASSERT_EQ(mkfifo("pipe", 0600), 0);
  EXPECT_EQ(result_of(R"(S, [unix:unix([write_open("pipe", normal([fwrite("late")]))]),
                             unix:unix([read_open("pipe", normal([fread(9, S)]))])])"),
            "\"late\"");
}

TEST_F(Streams, FlushAFileThatIsNeverClosed) {
  EXPECT_EQ(result_of(R"(ok, [unix:unix([write_open("kept", normal([fwrite("text")|_]))])])"), "ok");
  EXPECT_EQ(contents_of("kept"), "text");
}

TEST_F(Streams, FlushBeforeAnErrorEndsTheRun) {
  EXPECT_THAT(result_of(R"(_, [unix:unix([write_open("kept", normal([fwrite("text"), putz(1)]))])])"),
              HasSubstr("unknown message putz/1; did you mean putc/1?"));
  EXPECT_EQ(contents_of("kept"), "text");
}

TEST_F(Streams, ReportAFullDiskOneWayOrAnother) {
  const auto writing = [](const std::string& messages) {
    return result_of(R"(R, [unix:unix([write_open("/dev/full", normal()" + messages + "))])]");
  };
  EXPECT_EQ(writing("[65, fflush(R)]"), "-1");
  EXPECT_EQ(writing("[65, fclose(R)]"), "-1");
  for (const char* messages : {"[65]", "[65|_]"}) {
    EXPECT_THAT(writing(messages), HasSubstr("cannot write to /dev/full: No space left on device"));
  }
  EXPECT_THAT(result_of(R"(_, [unix:unix([write_open("/dev/full", normal([65|_]))]), unix:exit(0)])"),
              HasSubstr("No space left on device"));
}

TEST_F(Streams, ReportAClosedPipe) {
  EXPECT_THAT(result_of("_, [unix:unix([pipe(normal([fclose(Z)], [putc(Z)]))])]"),
              HasSubstr("cannot write to pipe: Broken pipe"));
}

TEST_F(Streams, RefuseToUnwrapCyclicTerms) {
  for (const std::string cycle : {"X = list([X|X])", "X = functor(f(unknown(X)))", "X = functor(f(bad, X))"})
    EXPECT_THAT(result_of("ok, [" + cycle + ", variable:unwrap(X, _)]"), HasSubstr("the term is cyclic"));
}

TEST_F(Streams, RefuseCyclicTerms) {
  for (const std::string cycle : {"X = [a|X]", "X = f(g([1,2,3,4,5]), {X}, b)", "X = X + 1"}) {
    EXPECT_THAT(result_of("ok, [" + cycle + ", klicio:klicio([string_output(normal([putt(X)]), _)])]"),
                HasSubstr("the term is cyclic"));
    EXPECT_THAT(result_of("ok, [" + cycle + ", variable:wrap(X, _)]"), HasSubstr("the term is cyclic"));
  }
  EXPECT_EQ(result_of("S, [X = f(a), klicio:klicio([string_output(normal([putt([X,g(X),X])]), S)])]"),
            "\"[f(a),g(f(a)),f(a)]\"");
}

TEST_F(Streams, ExplainMisuse) {
  save("data", "");
  const auto sending = [](const std::string& messages) {
    return result_of(R"(_, [klicio:klicio([read_open("data", normal()" + messages + "))])]");
  };
  EXPECT_THAT(sending("[putc(1)]"), HasSubstr("the stream is not open for output"));
  EXPECT_THAT(sending("[fclose(_), getc(_)]"), HasSubstr("the stream has been closed with fclose"));
  EXPECT_THAT(sending("[fread(-1, _)]"), HasSubstr("the number of bytes is negative"));
  EXPECT_THAT(sending("[addop(a, xyz, 1)]"), HasSubstr("xyz is not one of fx, fy"));
  EXPECT_THAT(sending("[addop(a, xfx, 1201)]"), HasSubstr("a priority must be from 1 to 1200"));
  EXPECT_THAT(sending("_"), HasSubstr("deadlock"));
  EXPECT_THAT(result_of("_, [variable:unwrap(functor(f(1)), _)]"), HasSubstr("1 is not a wrapped term"));
  EXPECT_THAT(result_of("_, [variable:unwrap(atom(1), _)]"), HasSubstr("atom(1) is not a wrapped term"));
  EXPECT_THAT(result_of(R"(_, [unix:unix([unlink("a\0b", _)])])"), HasSubstr("cannot hold a zero byte"));
  EXPECT_THAT(result_of("_, [unix:unix([bind(tcp, _)])]"), HasSubstr("tcp is not unix(Path)"));
  EXPECT_THAT(result_of("_, [unix:unix([connect(inet({127,0,0}, 1), _)])]"),
              HasSubstr("a vector of four bytes"));
  EXPECT_THAT(result_of("_, [unix:unix([connect(inet({127,0,0,1}, 65536), _)])]"),
              HasSubstr("is not a port"));
  EXPECT_THAT(result_of("_, [timer:sub(time(0,0,0), time(0,0,1), _)]"), HasSubstr("would be negative"));
  EXPECT_THAT(result_of("_, [timer:instantiate_after(time(0,-1,0), _)]"), HasSubstr("not negative"));
  EXPECT_THAT(result_of("_, [timer:instantiate_after(time(99999999999,0,0), _)]"),
              HasSubstr("too long a time"));
}

}  // namespace
}  // namespace kl1::io
