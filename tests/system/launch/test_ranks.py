"""Ranks agree on what they run before they work. These tests pass under any launcher that can be used."""

import shlex
import unittest

from harness.mpi import HAS_MPI, mpirun
from harness.sandbox import kl1c_under_test, mgtp_under_test
from system.cli.case import HELLO
from system.launch.case import LaunchTest, errands
from system.mgtp.case import status_of

# Eight pigeons do not fit in seven holes. The search has enough branches to reach the other rank.
PIGEONS = """true --> pigeon(1), pigeon(2), pigeon(3), pigeon(4), pigeon(5), pigeon(6), pigeon(7), pigeon(8).
pigeon(P) --> in(P,1); in(P,2); in(P,3); in(P,4); in(P,5); in(P,6); in(P,7).
in(P,H), in(Q,H), {{P < Q}} --> false.
"""


@unittest.skipUnless(HAS_MPI, "needs MPI")
class Ranks(LaunchTest):
    def launch(self, first, second=None, stdin=b""):
        """Runs a command on each of two ranks."""
        script = 'if [ "$PMIX_RANK" = 0 ]; then exec {}; else exec {}; fi'.format(
            *(shlex.join(map(str, command)) for command in (first, second or first))
        )
        return self.box.run([*mpirun(2), "sh", "-c", script], stdin)

    def assert_prints(self, result, text):
        self.assertEqual((result.status, result.stdout), (0, text), result.stderr)

    def prove_in_folders(self, name):
        return self.launch(*(["env", "-C", folder, mgtp_under_test(), name] for folder in "01"))

    def test_the_ranks_make_one_run(self):
        self.assert_prints(self.launch([errands(), "-p2", "nodes"]), "node(3,4)\n")

    def test_separate_copies_on_purpose(self):
        self.assert_prints(self.launch(["env", "KL1_SEPARATE=1", errands(), "nodes"]), "node(0,1)\n" * 2)

    def test_rank_0_gets_a_long_input(self):
        self.assert_prints(self.launch([errands(), "count"], stdin=bytes(3_000_000)), "3000000\n")

    def test_a_problem_on_the_standard_input(self):
        result = self.launch([mgtp_under_test(), "/dev/stdin"], stdin=PIGEONS.encode())
        self.assert_prints(result, "% SZS status Unsatisfiable for stdin\n")

    def test_a_stale_problem_is_not_read(self):
        self.write("0/pigeons.mg", PIGEONS)
        self.write("1/pigeons.mg", PIGEONS.replace("P < Q", "P < Q - 100"))
        self.assert_prints(self.prove_in_folders("pigeons.mg"), "% SZS status Unsatisfiable for pigeons\n")

    def test_included_files_come_from_rank_0(self):
        padding = "% This makes the file many packets long.\n" * 200_000
        self.write("0/a.p", "include('b.ax').\nfof(goal, conjecture, q).\n")
        self.write("0/b.ax", padding + "fof(fact, axiom, p).\nfof(rule, axiom, p => q).\n")
        self.write("1/other", "")
        self.assert_prints(self.prove_in_folders("a.p"), "% SZS status Theorem for a\n")

    def test_a_bad_problem_is_reported_once(self):
        for arguments, status in [
            (["absent.mg"], "InputError"),
            ([self.write("broken.mg", "true --> .\n")], "SyntaxError"),
            (["--engine=nonground", self.write("pigeons.mg", PIGEONS)], "Inappropriate"),
        ]:
            with self.subTest(status):
                result = self.launch([mgtp_under_test(), *arguments])
                self.assertEqual((result.status, status_of(result)), (2, status))
                self.assertEqual(result.stderr.count(arguments[-1] + ":"), 1, result.stderr)

    def test_the_provers_options_must_agree(self):
        prover = [mgtp_under_test(), self.write("pigeons.mg", PIGEONS)]
        for option in ("--count", "--proof", "--engine=ground", "--model=copy"):
            with self.subTest(option):
                self.assert_refused(self.launch(prover, [*prover, option]), "differ in", option.split("=")[0])
        self.assert_refused(self.launch(prover, [errands(), "nodes"]), "different programs")
        self.assert_refused(self.launch([errands(), "nodes"], prover), "different programs")

    def test_run_options_must_agree(self):
        for option in ("--lazy", "--stats", "-s", "--timeline=run.json"):
            with self.subTest(option):
                result = self.launch([errands(), option, "nodes"], [errands(), "nodes"])
                self.assert_refused(result, "ranks 0 and 1 differ in " + option.split("=")[0])
        self.assert_refused(self.launch([errands(), "--simulate=1", "nodes"]), "one process")
        self.assert_prints(self.launch([errands(), "-H", "64m", "nodes"], [errands()]), "node(1,2)\n")

    def test_programs_that_differ_only_in_their_c(self):
        self.write("hello.kl1", HELLO)
        for number in (1, 2):
            self.build("-n", "-o", f"hello{number}", "hello.kl1", self.write("a.c", f"int a = {number};\n"))
        self.assert_refused(self.launch(["./hello1"], ["./hello2"]), "different programs")
        same = [kl1c_under_test(), "run", "hello.kl1", "a.c"]
        self.assert_prints(self.launch(["./hello2"], same), "hello\n")

    def test_what_a_rank_starts_runs_alone(self):
        prover, program = (shlex.quote(str(path)) for path in (mgtp_under_test(), errands()))
        result = self.launch([errands(), "system", f"{prover} absent.mg; {program} nodes"])
        self.assert_prints(result, "% SZS status InputError for absent\nnode(0,1)\n0\n")
