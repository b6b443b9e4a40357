"""Runs under Open MPI, on this machine."""

import json
import os
import signal
import unittest

from harness.mpi import HAS_MPI, mpirun
from harness.sandbox import Result, kl1c_under_test
from system.cli.case import HELLO, CommandLineTest
from system.nodes import endings
from system.nodes.programs import FOLDER, compiled

NAMES = Result(0, '[{même(second,"text",2.500000),42},{60,3000000}]\n')


@unittest.skipUnless(HAS_MPI, "this build does not run under MPI")
class Ranks(endings.Endings, CommandLineTest):
    INTERRUPTED = ""

    def launch(self, program):
        return [*mpirun(3), program]

    def test_a_killed_rank(self):
        with self.started("wait", "command") as process:
            os.kill(self.waiting_process(), signal.SIGKILL)
            self.assertNotEqual(process.wait(endings.PATIENCE_SECONDS), 0)
            command = int((self.box.work / "command.pid").read_text())
            endings.await_condition(lambda: not endings.is_alive(command))

    def test_names_sharing_and_size_survive_the_journey(self):
        self.assertEqual(self.box.run([*mpirun(2), compiled("names"), "-p2"]), NAMES)

    def test_kl1c_run(self):
        self.assertEqual(
            self.box.run([*mpirun(2), kl1c_under_test(), "run", self.box.copy(FOLDER / "names.kl1")]), NAMES
        )

    def test_races(self):
        for seed, mode in enumerate(["-h256", "--lazy", "-e"]):
            result = self.box.run([*mpirun(3), compiled("races"), "-p2", mode, str(seed)])
            self.assertEqual(result, Result(0, "ok\n"))

    def test_statistics_cover_every_rank(self):
        result = self.box.run([*mpirun(2), compiled("flow"), "-p2", "--stats=json", "slow_reader"])
        nodes = json.loads(result.stderr)["nodes"]
        self.assertEqual([node["node"] for node in nodes], [0, 1, 2, 3])
        self.assertGreater(nodes[1]["reductions"], 100 * 600_000)

    def test_ranks_that_disagree_are_refused(self):
        def together(first, second):
            return self.box.run([*mpirun(1), *first, ":", "-np", "1", *second])

        one, other = (
            [kl1c_under_test(), "run", self.write(f"{number}/a.kl1", HELLO.replace("hello", str(number)))]
            for number in (1, 2)
        )
        self.assertEqual(
            together(one, other),
            Result(2, "", "error: ranks 0 and 1 run different programs, or different builds of one\n"),
        )
        self.assert_refused(together(one, [*one, "-p2"]), "different numbers of nodes")
        self.assert_refused(together([*one, "--simulate=1"], one), "without mpirun")
