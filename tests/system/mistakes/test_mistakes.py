"""A new user's mistakes, each with its whole message.

In the files here `== title` starts a case, and `--` parts its program from its message. A program that does
not start with `%` or `:-` gets the line `:- module main.` in front.
"""

import re
import unittest
from pathlib import Path

from harness.compare import without_variable_names
from harness.sandbox import HAS_JIT
from system.cli.case import CommandLineTest

PLACE = r"a\.kl1:\d+:\d+"
ADVICE = r"(?m)^(help: |.*(error|warning): .*; \w)"


def cases(name):
    for block in re.split(r"(?m)^== ", (Path(__file__).parent / name).read_text())[1:]:
        title, program, message = re.fullmatch(r"(?s)(.*?)\n(.*?\n)--\n(.*?)\n?", block).groups()
        header = "" if program.startswith(("%", ":-")) else ":- module main.\n"
        yield title, header + program, message.rstrip("\n") + "\n"


class Mistakes(CommandLineTest):
    def check(self, name, command, statuses):
        self.assertGreaterEqual(len(list(cases(name))), 15)
        for title, program, message in cases(name):
            with self.subTest(title):
                result = self.kl1c(*command, self.write("a.kl1", program))
                self.assertEqual(without_variable_names(result.stderr), message)
                self.assertIn(result.status, statuses)
                self.assertRegex(message, PLACE)
                self.assertRegex(message, ADVICE)

    def test_errors(self):
        self.check("errors.txt", ["check"], [2])

    def test_warnings(self):
        self.check("warnings.txt", ["check"], [0])

    @unittest.skipUnless(HAS_JIT, "each case would go through C++")
    def test_at_run_time(self):
        self.check("run_time.txt", ["run", "-w"], [1, 3])
