// Source files as people save them, and how diagnostics show them.
#include "syntax/source.hpp"

#include <gmock/gmock.h>

#include <string>

#include "syntax/diagnostics.hpp"
#include "unit/syntax/expr_text.hpp"

namespace kl1::syntax {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(Source, MarksAndLineEndingsChangeNothing) {
  const std::string expected = "a \"x\\ny\" \"é😀\"";
  EXPECT_EQ(reading_of("\xEF\xBB\xBF"
                       "a. % c\r\n\"x\\n\\\r\ny\".\r\n\"é😀\".\x1A"),
            expected);
  EXPECT_EQ(reading_of("a. % c\r\"x\ry\".\r\xEF\xBB\xBF\"é😀\"."), expected);
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(reading_of(utf16(u"\uFEFFa.\r\n\"x\r\ny\". \"é😀\".", big_endian)), expected);
  }
}

TEST(Source, JapaneseCommentsAreSkipped) {
  EXPECT_EQ(reading_of("% \xC6\xFC\xCB\xDC\na. /* \xC6\xFC */ b."), "a b");        // EUC-JP
  EXPECT_EQ(reading_of("% \x95\x5C\na. /* \x95\x5C*/ b."), "a b");                 // Shift_JIS
  EXPECT_EQ(reading_of("% \x1B$BF|\x1B(B\na. /* \x1B$B$*/A\x1B(B */ b."), "a b");  // ISO-2022-JP
}

TEST(Source, StringsKeepTheirBytes) {
  EXPECT_EQ(reading_of("\"\xA4\xE2\\n\"."), "\"\xA4\xE2\\n\"");
  EXPECT_EQ(reading_of("\"caf\xE9\\n\"."), "\"caf\xE9\\n\"");
  EXPECT_EQ(reading_of("\"\x1B$B$\"\x1B(B\"."), R"("\033$B$\"\033(B")");
  EXPECT_EQ(reading_of("\"\x95\\\\\"."), R"("\225\\")");
}

TEST(Source, NamesWhatItCannotRead) {
  using namespace std::string_literals;
  EXPECT_THAT(reading_of("\"\x95\x5C\". ok."), HasSubstr("ok t:1:2: error: this seems to be a Shift_JIS"));
  EXPECT_THAT(reading_of("a(\xC6\xFC)."), HasSubstr("t:1:3: error: byte 0xC6 is not UTF-8"));
  EXPECT_THAT(reading_of("\x1B$BF|\x1B(B."), HasSubstr("text in ISO-2022-JP"));
  EXPECT_THAT(reading_of("a :-\u00A0b."), HasSubstr("t:1:5: error: U+00A0 is a no-break space"));
  EXPECT_THAT(reading_of("a\u3000:- b."), HasSubstr("U+3000 is a full-width space"));
  EXPECT_THAT(reading_of("f(\u201Cx\u201D)."), HasSubstr("U+201C is a typographic quote"));
  EXPECT_THAT(reading_of(utf16(u"main :- true.", false)), HasSubstr("UTF-16 without a byte order mark"));
  EXPECT_THAT(reading_of(utf16(u"\uFEFFa.\nb", false) + "x"),
              HasSubstr("t:2:2: error: the file is UTF-16, but"));
  EXPECT_THAT(reading_of("\xFF\xFE\0\0a\0\0\0"s), HasSubstr("UTF-32"));
  EXPECT_THAT(reading_of("\177ELF\2\1\1\0\0\0\0\0"s), HasSubstr("binary data"));
}

TEST(Source, ReportsFilesThatCannotBeLoaded) {
  Diagnostics diagnostics;
  EXPECT_FALSE(load_source("no such file", diagnostics));
  EXPECT_FALSE(load_source("/", diagnostics));
  EXPECT_FALSE(load_source("/dev/zero", diagnostics));
  EXPECT_EQ(diagnostics.render(),
            "no such file: error: cannot read the file: No such file or directory\n"
            "/: error: cannot read the file: Is a directory\n"
            "/dev/zero: error: the file holds binary data, not KL1 source\n");
}

TEST(Source, LimitsTheSizeOfAFile) {
  EXPECT_EQ(reading_of("a.\n" + std::string(std::size_t{64} << 20, ' ')),
            "t:2:67108862: error: the file is larger than the limit of 64 MiB");
}

TEST(Diagnostics, PointAtTheColumnAsATerminalShowsIt) {
  Diagnostics diagnostics;
  const SourceFile file("f.kl1", "first\n\t日\x1B\xFFx\n");
  diagnostics.warning(file, {2, 5}, "odd");
  EXPECT_FALSE(diagnostics.has_errors());
  diagnostics.note(file, {1, 1}, "see");
  EXPECT_EQ(diagnostics.render(),
            "f.kl1:2:5: warning: odd\n    2 | \t日??x\n      | \t    ^\n"
            "f.kl1:1:1: note: see\n    1 | first\n      | ^\n");
}

TEST(Diagnostics, ShowAWindowOfALongLine) {
  Diagnostics diagnostics;
  diagnostics.error(SourceFile("f", std::string(1000, 'a') + 'X' + std::string(1000, 'b')), {1, 1001},
                    "here");
  EXPECT_EQ(diagnostics.render(), "f:1:1001: error: here\n    1 | ..." + std::string(60, 'a') + 'X' +
                                      std::string(59, 'b') + "...\n      | " + std::string(63, ' ') + "^\n");
}

TEST(Diagnostics, AreBoundedInNumber) {
  Diagnostics diagnostics;
  const SourceFile file("f", "");
  for (std::size_t count = 0; count < Diagnostics::kMaxShown + 2; ++count) diagnostics.error("f", "bad");
  diagnostics.note(file, {1, 1}, "hidden with its error");
  EXPECT_THAT(diagnostics.render(), EndsWith("f: error: bad\n2 more errors are not shown\n"));
}

}  // namespace
}  // namespace kl1::syntax
