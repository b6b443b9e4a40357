"""Prints the time and memory that kl1c takes on large programs, and on programs ten times as large."""

import argparse
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from harness.sandbox import Sandbox, sandbox
from measure.compiling.cases import CASES, Program

WAYS = {"run": ["run"], "-o": ["-o", "program"], "check": ["check"]}
MOST_SECONDS = 100
TIMED_OUT = 124


def measure(box: Sandbox, kl1c: Path, way: str, program: Program, seconds: int) -> str:
    """A cell of the table. Exits if the program or its refusal is wrong."""
    shutil.rmtree(box.cache / "kl1", ignore_errors=True)
    peak = box.root / "peak"
    command = ["/usr/bin/time", "-qf", "%M", "-o", str(peak), "timeout", str(seconds), str(kl1c)]
    start = time.perf_counter()
    result = box.run([*command, *WAYS[way], "case.kl1"])
    elapsed = time.perf_counter() - start
    if result.status == TIMED_OUT:
        return f"over {seconds} s"
    if way == "-o" and result.status == 0:
        result = box.run([box.work / "program"])
    wanted = (2, "") if program.error else (0, "" if way == "check" else program.output)
    if (result.status, result.stdout) != wanted or program.error not in result.stderr:
        sys.exit(f"kl1c {way} gave status {result.status}:\n{result.stdout[:500]}{result.stderr[:500]}")
    return f"{elapsed:.2f} s, {int(peak.read_text()) / 1024:.0f} MB"


def report(
    kl1c: Path,
    scales: Sequence[int] = (1, 10),
    ways: Sequence[str] = tuple(WAYS),
    only: Sequence[str] = ("",),
    seconds: int = MOST_SECONDS,
) -> None:
    print("| Case | Size | " + " | ".join(f"`kl1c {way}`" for way in ways) + " |")
    print("|---|--:|" + "--:|" * len(ways))
    for case in (case for case in CASES if any(word in case.name for word in only)):
        for scale in scales:
            size = min(case.size * scale, case.most or sys.maxsize)
            program = case.make(size)
            with sandbox() as box:
                (box.work / "case.kl1").write_text(program.source)
                cells = [measure(box, kl1c, way, program, seconds) for way in ways]
            print(f"| {case.name} | {size:,} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=Path, required=True)
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10], help="multiples of each size")
    parser.add_argument("--ways", default=",".join(WAYS), help="some of %(default)s")
    parser.add_argument("--seconds", type=int, default=MOST_SECONDS, help="when to give up on a command")
    parser.add_argument("--only", nargs="+", default=[""], help="words in the names of the cases wanted")
    options = parser.parse_args()
    report(options.kl1c.resolve(), options.scales, options.ways.split(","), options.only, options.seconds)


if __name__ == "__main__":
    main()
