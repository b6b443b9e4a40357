"""Ways to run a job, with their times and memory, and tables of them."""

import json
import statistics
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from harness.sandbox import Command, Sandbox


@dataclass
class Way:
    """One way to run a job. With `--stats=json` its time is the run's own, which leaves out start-up."""

    command: Command
    times: list[float] = field(default_factory=list)
    megabytes: float = 0
    output: str = ""
    stats: Any = None

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    def run(self, box: Sandbox) -> "Way":
        start = time.perf_counter()
        result = box.run(["/usr/bin/time", "-f", "%M", "-o", box.root / "peak", *self.command])
        elapsed = time.perf_counter() - start
        if result.status != 0:
            sys.exit(f"{' '.join(map(str, self.command))} failed:\n{result.stderr}")
        if "--stats=json" in self.command:
            self.stats = json.loads(result.stderr)
            elapsed = self.stats.get("seconds", self.stats.get("virtual_seconds"))
        self.times.append(elapsed)
        self.megabytes = max(self.megabytes, int((box.root / "peak").read_text()) / 1024)
        self.output = result.stdout
        return self


def print_table(heading: Sequence[str], rows: Sequence[Sequence[str | float]]) -> None:
    lines = [
        " | ".join(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in row)
        for row in [heading, *rows]
    ]
    print("", f"| {lines[0]} |", "|---" + "|--:" * (len(heading) - 1) + "|", sep="\n")
    print(*(f"| {line} |" for line in lines[1:]), sep="\n", flush=True)
