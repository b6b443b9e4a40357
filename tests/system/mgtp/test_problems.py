"""The example problems give their counts on any nodes."""

import unittest

from harness.mpi import HAS_MPI, mpirun
from harness.sandbox import mgtp_under_test
from system.mgtp import checker
from system.mgtp.case import EXAMPLES, ProverTest, models_of

COUNTS = {"queens8": 92, "pigeons9": 0, "qg5_7": 3, "qg5_11": 5, "qg5_12": 0, "reach": 1}


def report(name, count):
    return f"% SZS status {'Satisfiable' if count else 'Unsatisfiable'} for {name}\n% models: {count}\n"


class Examples(ProverTest):
    def test_counts(self):
        for name, count in COUNTS.items():
            for nodes in "124":
                with self.subTest(name=name, nodes=nodes):
                    result = self.mgtp("--count", "-p", nodes, EXAMPLES / f"{name}.mg")
                    self.assertEqual((result.status, result.stdout), (0, report(name, count)), result.stderr)

    def test_twelve_queens(self):
        self.assertEqual(
            self.mgtp("--count", "-p2", EXAMPLES / "queens12.mg").stdout, report("queens12", 14200)
        )

    def test_the_closure_has_every_path(self):
        (model,) = models_of(self.mgtp(EXAMPLES / "reach.mg"))
        self.assertEqual(len(model), 1_002_000)

    def test_a_refutation_made_on_many_nodes_checks(self):
        result = self.mgtp("--proof", "-p", "8", "--simulate=1", "--count", self.six_pigeons())
        self.assertGreater(checker.check(result.stdout), 100)

    def six_pigeons(self):
        text = (EXAMPLES / "pigeons9.mg").read_text().replace(", dom(7), dom(8), dom(9)", "")
        return self.write("pigeons6.mg", text.replace("; in(P,6); in(P,7); in(P,8)", ""))

    @unittest.skipUnless(HAS_MPI, "needs MPI")
    def test_ranks(self):
        command = [*mpirun(3), mgtp_under_test()]
        result = self.box.run([*command, "--count", EXAMPLES / "qg5_11.mg"])
        self.assertEqual((result.status, result.stdout), (0, report("qg5_11", 5)), result.stderr)
        problem = EXAMPLES / "syllogism.p"
        checker.check(self.box.run([*command, "--proof", problem]).stdout, problem.read_text())
