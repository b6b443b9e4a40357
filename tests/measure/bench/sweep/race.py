"""Builds the sweep's programs, times their rows beside KLIC's, and prints the table."""

import re
import shutil
import statistics
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.compare import describe_status
from harness.sandbox import Sandbox, sandbox
from measure.bench.kernels import KLIC_HEAPS, must_succeed
from measure.bench.sweep.generate import Program, programs
from measure.bench.sweep.table import Row

TIME_LIMIT_SECONDS = 20
# The rows that read take their bytes and their terms from this file.
DATA_LINE = 'order(1234, [bolt, nut], "text", 7 + 8).\n'
DATA_LINES = 600_000


class RowFailed(Exception):
    pass


@dataclass
class Timing:
    """Nanoseconds for one operation."""

    name: str
    ours: float
    theirs: float | None


def build(box: Sandbox, program: Program, kl1c: Path, klic: Path | None) -> None:
    """Leaves NAME.kl1, NAME and NAME.klic. The last is kept from before if its source is the same."""
    source, theirs = box.work / f"{program.name}.kl1", box.work / f"{program.name}.klic"
    if not source.exists() or source.read_text() != program.source:
        theirs.unlink(missing_ok=True)
        source.write_text(program.source)
    must_succeed(box, [kl1c, "-w", "-o", program.name, source.name])
    if klic and not theirs.exists():
        with sandbox() as scratch:
            must_succeed(scratch, [klic, "-O2", "-n", "-o", "theirs", scratch.copy(source)])
            shutil.copy(scratch.work / "theirs", theirs)


def time_row(box: Sandbox, program: Program, row: Row, with_klic: bool, runs: int) -> Timing:
    arguments = [str(program.rows.index(row)), str(row.turns)]
    outputs = set()

    def seconds(command: Sequence[str]) -> float:
        # Emptying what an earlier run wrote would count against this one.
        (box.work / "written").unlink(missing_ok=True)
        start = time.perf_counter()
        result = box.run(command, time_limit=TIME_LIMIT_SECONDS)
        elapsed = time.perf_counter() - start
        if result.status != 0 or not result.stdout:
            raise RowFailed(f"{' '.join(command)}: {describe_status(result.status)}\n{result.stderr[:300]}")
        outputs.add(result.stdout)
        return elapsed

    commands = [[f"./{program.name}", *arguments]]
    times = [[seconds(commands[0])]]
    if with_klic:
        candidates = [[f"./{program.name}.klic", *heap, *arguments] for heap in KLIC_HEAPS]
        best, command = min((seconds(command), command) for command in candidates)
        commands.append(command)
        times.append([best])
    for _ in range(runs - 1):
        for command, its_times in zip(commands, times):
            its_times.append(seconds(command))
    if len(outputs) > 1:
        raise RowFailed(f"{' '.join(commands[0])}: the checksums differ: {sorted(outputs)}")
    print(f"{row.name}:  {'  '.join(map(' '.join, commands))}", file=sys.stderr, flush=True)
    each = [statistics.median(its) * 1e9 / (row.turns * row.operations_per_turn) for its in times]
    return Timing(row.name, each[0], each[1] if with_klic else None)


def table(timings: Sequence[Timing]) -> str:
    """The rows that KLIC ran come first, the worst at the top."""
    compared = sorted((each.theirs / each.ours, each.name, each) for each in timings if each.theirs)
    alone = [f"| `{each.name}` | {each.ours:.1f} |" for each in timings if not each.theirs]
    if not compared:
        return "\n".join(["| Row | Ours (ns) |", "|---|--:|", *alone, "", f"{len(alone)} rows"])
    lines = ["| Row | Ours (ns) | KLIC (ns) | KLIC / ours |", "|---|--:|--:|--:|"]
    lines += [f"| `{name}` | {it.ours:.1f} | {it.theirs:.1f} | {ratio:.2f} |" for ratio, name, it in compared]
    lines += [f"{line} | |" for line in alone]
    ratios = [ratio for ratio, _, _ in compared]
    mean, below = statistics.geometric_mean(ratios), sum(ratio < 1 for ratio in ratios)
    summary = f"{len(ratios)} rows, geometric mean {mean:.2f}, {below} below 1"
    return "\n".join([*lines, "", summary + (f"; {len(alone)} more that KLIC cannot run" if alone else "")])


def report(kl1c: Path, klic: Path | None, runs: int, match: str = "", keep: Path | None = None) -> None:
    """A row that fails does not stop the others, but makes the exit status 1."""
    timings, failures = [], []
    with sandbox() as box:
        if keep:
            keep.mkdir(parents=True, exist_ok=True)
            box.work = keep.resolve()
        (box.work / "data").write_text(DATA_LINE * DATA_LINES)
        for program in programs():
            rows = [row for row in program.rows if re.search(match, row.name)]
            if rows:
                build(box, program, kl1c, klic)
            for row in rows:
                try:
                    timings.append(time_row(box, program, row, bool(klic) and not row.alone, runs))
                except RowFailed as failure:
                    failures.append(f"{row.name}: {failure}")
    if timings:
        print(table(timings), end="\n\n", flush=True)
    if failures or not timings:
        sys.exit("\n".join(failures) or f"no row matches {match}")
