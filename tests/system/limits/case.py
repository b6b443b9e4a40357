"""The base of the tests of memory limits, which run the goals of scenarios.kl1."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from harness.compiled import compiled
from harness.sandbox import Command, Result
from system.cli.case import CommandLineTest

SOURCE = Path(__file__).with_name("scenarios.kl1")
DONE = Result(0, "done\n")


def program() -> Path:
    return compiled(SOURCE, SOURCE.with_name("surroundings.cpp"))


def ulimit(option: str, megabytes: int) -> list[str]:
    """The start of a command."""
    return ["sh", "-c", f'ulimit {option} {megabytes * 1024} && exec "$@"', "sh"]


class LimitTest(CommandLineTest):
    def play(
        self,
        goal: str,
        *options: str,
        under: Sequence[str] = (),
        command: Command = (),
        environment: Mapping[str, str] | None = None,
    ) -> Result:
        # The heap's verifier needs much memory of its own.
        unverified = ["env", "-u", "KL1_VERIFY"]
        words = [*unverified, *under, *(command or [program()]), *options]
        return self.box.run(words, f"{goal}.\n".encode(), environment)

    def assert_full(self, result: Result, limit: str) -> None:
        self.assertEqual((result.status, result.stdout), (1, ""), result.stderr)
        self.assertRegex(result.stderr, f"the heap is full: .*{limit}")
