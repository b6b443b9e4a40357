"""Diagnostics, profiles and timelines as a terminal or another program reads them."""

import json
import re
import unittest

from harness.mpi import HAS_MPI, mpirun
from harness.paths import ROOT
from harness.sandbox import HAS_JIT, Result, kl1c_under_test
from system.cli.case import CommandLineTest
from system.debug.terminal import Terminal

NASTY = r"""'a"b\\c\n\x01\t\'\xff'"""
WORK = f""":- module main.
main :- {NASTY}(S, 0, T)@node(1), count(30000, S), builtin:print(T).
count(0, S) :- S = [].
count(N, S) :- N > 0 | S = [f(N)|R], count(~(N - 1), R).
{NASTY}([], A, T) :- T = A.
{NASTY}([f(X)|Xs], A, T) :- {NASTY}(Xs, ~(A + X), T).
"""


class Reports(CommandLineTest):
    def test_diagnostics_as_json(self):
        name = self.write('q"\\\x07.kl1', f":- module main.\nmain :- {NASTY}(1),\n  p(Once).\np(_).\n")
        result = self.kl1c("check", "--diagnostics=json", name)
        found = {entry["severity"]: entry for entry in json.loads(result.stderr)}
        self.assertEqual(result.status, 2)
        self.assertEqual([found["warning"][key] for key in ("file", "line", "column")], [name, 3, 5])
        self.assertIn('a"b', found["error"]["message"])

    def test_colour_is_for_terminals_that_want_it(self):
        command = [kl1c_under_test(), "check", self.write("p.kl1", ":- module main.\nmain :- absent.\n")]
        for environment, has_colour in [({}, True), ({"NO_COLOR": "1"}, False)]:
            with Terminal(self.box, command, environment) as terminal:
                self.assertEqual("\x1b[" in terminal.expect("^"), has_colour)
        self.assertNotIn("\x1b", self.box.run(command).stderr)

    def test_our_own_programs_get_no_warning(self):
        command = ROOT / "examples/command.kl1"
        programs = [sorted(ROOT.glob("kl1src/mgtp/**/*.kl1")), [*ROOT.glob("examples/mt/*.kl1"), command]]
        programs += [[path, command] for path in ROOT.glob("examples/*.kl1") if path != command]
        for folder in ("examples/embed", "tests/measure/bench"):
            programs += [[path, *path.parent.glob("*.cpp")] for path in (ROOT / folder).rglob("*.kl1")]
        # The growth benchmark's programs share one main module.
        driver = ROOT / "tests/measure/bench/growth/driver.kl1"
        programs.remove([driver])
        for sources in programs:
            sources += [driver] if driver.parent in sources[0].parents else []
        self.assertGreater(len(programs), 20)
        for sources in programs:
            with self.subTest(sources[0].name):
                self.assertEqual(self.kl1c("check", *map(str, sources)), Result(0))

    def test_a_result_may_be_left_unbound_on_purpose(self):
        self.write("p.kl1", ":- module main.\nmain :- p(0, _).\np(1, R) :- R = one.\np(0, R) :- R = _.\n")
        self.assertEqual(self.kl1c("check", "p.kl1"), Result(0))

    def test_profiles_and_timelines(self):
        self.build("-o", "work", self.write("work.kl1", WORK))
        runs = [["./work", "-p", "2"], ["./work", "-p", "2", "--simulate=1"]]
        for command in runs + [[*mpirun(2), "./work"]] * HAS_MPI:
            with self.subTest(command):
                result = self.box.run([*command, "--profile", "-s"])
                self.assertEqual((result.status, result.stdout), (0, "450015000\n"))
                self.assertRegex(result.stderr, r"% +[\d.]+ +30001 +0  main:count/2  work.kl1:3:1\n")
                self.assertRegex(result.stderr, r"\n +[1-9]\d*  main:a\"b")

                result = self.box.run([*command, "-h", "4k", "--timeline=t.json", "--stats=json"])
                self.assertEqual(len(json.loads(re.search(r"(?m)^\{.*", result.stderr)[0])["nodes"]), 2)
                events = json.loads((self.box.work / "t.json").read_text())["traceEvents"]
                seen = {(event.get("tid"), event["name"].split()[0]) for event in events}
                for node in (0, 1):
                    self.assertLessEqual({(node, name) for name in ("work", "send", "receive")}, seen)
                self.assertLessEqual({(0, "collection"), (1, "idle")}, seen)

    def test_a_deadlock_is_followed_across_nodes(self):
        program = """:- module main.
            main :- root(_, First)@node(2), chain(3000, First, Last), builtin:print(Last).
            root(go, Out) :- Out = 0.
            chain(0, In, Out) :- Out = In.
            chain(N, In, Out) :- N > 0 | next(In, Mid)@node(N), chain(~(N - 1), Mid, Out).
            next(In, Out) :- integer(In) | Out := In + 1.
            """
        result = self.kl1c("run", "-w", "-p", "3", self.write("p.kl1", program))
        self.assertEqual((result.status, result.stderr.count("error")), (3, 1), result.stderr)
        self.assertRegex(
            result.stderr, r"^p.kl1:3:13: .*main:root.*\(argument 1\), on node 2\nnote: 300\d more"
        )

    @unittest.skipUnless(HAS_JIT, "it tries both back ends")
    def test_gdb_knows_names_and_lines(self):
        self.build("-g", "-O0", "-o", "work", self.write("work.kl1", WORK))
        orders = ["set breakpoint pending on", "break work.kl1:3", "run", "backtrace 1"]
        gdb = ["gdb", "-nx", "-batch", "-iex=set debuginfod enabled off", *(f"-ex={each}" for each in orders)]
        for command in (["./work"], [kl1c_under_test(), "run", "-g", "-O0", "work.kl1"]):
            with self.subTest(command):
                result = self.box.run([*gdb, "--args", *command])
                self.assertRegex(result.stdout, r"#0 .*count.* at \S*work.kl1:3\n", result.stderr)
