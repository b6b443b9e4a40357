"""Runs one of the scenarios in scenarios.kl1."""

from collections.abc import Sequence
from pathlib import Path

from harness.compiled import compiled
from harness.mpi import HAS_MPI, mpirun
from harness.sandbox import Result
from system.cli.case import CommandLineTest

SOURCE = Path(__file__).with_name("scenarios.kl1")
# What goes before the program and after it, for two nodes.
Launch = tuple[Sequence[str], Sequence[str]]
THREADS: Launch = ([], ["-p2"])
LAUNCHES: list[Launch] = [THREADS, (mpirun(2), [])] if HAS_MPI else [THREADS]


class ScenarioTest(CommandLineTest):
    def play(self, scenario: str, *options: str, launch: Launch = THREADS) -> Result:
        return self.box.run([*launch[0], compiled(SOURCE), *launch[1], *options], f"{scenario}.\n".encode())

    def assert_fails(self, scenario: str, message: str, status: int = 1) -> None:
        result = self.play(scenario)
        self.assertEqual((result.status, result.stdout), (status, ""), result.stderr)
        self.assertIn(message, result.stderr)
        self.assertRegex(result.stderr, r"scenarios\.kl1:\d+")
