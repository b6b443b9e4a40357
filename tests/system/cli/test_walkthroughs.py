"""Follows the README and the guides as a reader would: saves each program, and types each command.

A `prolog` block that starts with `% NAME` is saved. The commands of an `sh` block must succeed. Those of a
`console` block must print what it shows, where `...` stands for anything.
"""

import os
import re
import shlex
import unittest

from harness.compare import without_variable_names
from harness.mpi import HAS_MPI, mpirun
from harness.paths import ROOT
from harness.sandbox import HAS_JIT, kl1c_under_test
from system.cli.case import CommandLineTest

BUILD = kl1c_under_test().parents[1]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Walkthroughs(CommandLineTest):
    def type(self, command):
        # The build is the one under test, and an MPI job stays on this machine.
        command = re.sub(r"^make\b", shlex.join(["make", "-C", str(ROOT), f"BUILD={BUILD}"]), command)
        command = re.sub(r"^mpirun -np (\d+)", lambda found: shlex.join(mpirun(found[1])), command)
        environment = {
            "PATH": f"{BUILD}/bin:{os.environ['PATH']}",
            "HOME": str(self.box.root),
            "MAKEFLAGS": "",
        }
        return self.box.run(["sh", "-c", "exec 2>&1; " + command], environment=environment)

    def follow(self, page):
        (self.box.work / "build").symlink_to(BUILD)
        (self.box.work / "examples").symlink_to(ROOT / "examples")
        typed = 0
        for language, text in BLOCK.findall((ROOT / page).read_text()):
            if language == "prolog":
                self.write(re.match(r"% (\S+)\n", text)[1], text)
            for command in text.splitlines() if language == "sh" else []:
                # `make test` is what runs this.
                if not command.startswith("make test") and (HAS_MPI or not command.startswith("mpirun")):
                    result = self.type(command)
                    self.assertEqual(result.status, 0, f"{command}\n{result.stdout}")
                    typed += 1
            for command, shown in re.findall(
                r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", text * (language == "console")
            ):
                pattern = ".*".join(map(re.escape, without_variable_names(shown).split("...")))
                self.assertRegex(without_variable_names(self.type(command).stdout), rf"(?s)\A{pattern}\Z")
                typed += 1
        self.assertGreater(typed, 1)

    def test_readme(self):
        self.follow("README.md")

    @unittest.skipUnless(HAS_JIT, "it uses the REPL")
    def test_tutorial(self):
        self.follow("docs/tutorial.md")

    def test_debugging(self):
        self.follow("docs/debugging.md")
