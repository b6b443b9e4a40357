"""Inline C: where its errors are said to be, and what it may declare."""

import re

from harness.sandbox import Result
from system.cli.case import CommandLineTest

# Each name that starts with `line` is undeclared, and ends with the number of its line.
MISTAKES = r""":- inline:"static int one(void) { return line1; }".

:- inline:"static int two(void) {\n  return 2;\n}
static int three(void) { return line4; }".
:- module main.
main :- first(1).
first(X) :- X > 0,

    inline:"line9;" | second(X).
second(X) :- inline:"int a = 1;\nint b = line10;\n
    a = line11; \
    b = line12;"
    % Strings side by side are joined.
    "a = %0 + line14;":[X+int] |
    ( X > 0,
      inline:"/* é */ line16;" -> true ).
"""
OWN_HEADER = r""":- inline:"#include \"own.h\"".
:- module main.
main :- inline:"%0 = makeint(pause(2) + (getpid() > 0));":[X-int] | builtin:print(X).
"""


class InlineC(CommandLineTest):
    def test_errors_name_their_lines(self) -> None:
        result = self.kl1c("-c", self.write("a.kl1", MISTAKES))
        self.assert_refused(result)
        named = set(re.findall(r"(?m)^a\.kl1:(\d+):\d+: error: \D*line(\d+)", result.stderr))
        self.assertEqual(named, {(line, line) for line in re.findall(r"line(\d+)", MISTAKES)})

    def test_own_header_may_reuse_a_name_of_the_library(self) -> None:
        self.write("own.h", "static long pause(long beats) { return 10 * beats; }\n")
        self.assertEqual(self.kl1c("run", self.write("a.kl1", OWN_HEADER)), Result(0, "21\n"))
