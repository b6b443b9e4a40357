"""Times whole processes that take turns, and writes the rows that compare them."""

import shutil
import statistics
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass

from harness.sandbox import Command, Sandbox
from measure.bench.kernels import must_succeed

RUNS = 3


@dataclass
class Measure:
    seconds: float
    megabytes: float
    output: str


def race(
    box: Sandbox, commands: Sequence[Command], runs: int = RUNS, cold: bool = False, stdin: bytes = b""
) -> list[Measure]:
    """The median time of each command. They take turns."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(runs):
        for command, its_times in zip(commands, times):
            if cold:
                shutil.rmtree(box.cache / "kl1", ignore_errors=True)
            start = time.perf_counter()
            must_succeed(box, command, stdin=stdin)
            its_times.append(time.perf_counter() - start)
    return [
        Measure(statistics.median(its_times), *peak(box, command, stdin))
        for command, its_times in zip(commands, times)
    ]


def peak(box: Sandbox, command: Command, stdin: bytes = b"") -> tuple[float, str]:
    output = must_succeed(box, ["/usr/bin/time", "-f", "%M", "-o", box.root / "peak", *command], stdin=stdin)
    return int((box.root / "peak").read_text()) / 1024, output


def ratio_row(title: str, ours: Measure, theirs: Measure) -> str:
    if ours.output != theirs.output:
        sys.exit(f"{title}: the outputs differ:\n{ours.output[:200]}\n{theirs.output[:200]}")
    return (
        f"| {title} | {ours.seconds:.3f} s | {theirs.seconds:.3f} s | {theirs.seconds / ours.seconds:.2f} |"
    )
