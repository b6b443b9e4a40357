"""Times each row at one and ten times its size, and prints the ratios as a Markdown table."""

import math
import re
import resource
import sys
from dataclasses import dataclass
from pathlib import Path

from harness.sandbox import Sandbox, sandbox
from measure.bench.growth.table import RIGHT, Row, build, read_rows

FACTOR = 10
GOOD_GROWTH = 14
MOST_GROWTH = 20
TIME_LIMIT_SECONDS = 20
# Below this, the start of the process would hide some of the growth.
LEAST_SECONDS = 0.01


class RowFailed(Exception):
    """A row gave no time."""


@dataclass(frozen=True)
class Growth:
    small: float
    large: float

    @property
    def ratio(self) -> float:
        return self.large / self.small

    @property
    def remark(self) -> str:
        if self.ratio > MOST_GROWTH:
            return f"**over {MOST_GROWTH}**"
        return "too brief to tell" if self.small < LEAST_SECONDS else ""


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_once(box: Sandbox, row: Row, size: int) -> float:
    start = processor_seconds()
    result = box.run(row.command(size), time_limit=TIME_LIMIT_SECONDS)
    if result.status is None:
        raise RowFailed(f"over {TIME_LIMIT_SECONDS} s at {size:,}")
    if result.status != 0 or result.stdout != RIGHT:
        print(f"{row.name}: {result.stdout}{result.stderr}", file=sys.stderr)
        raise RowFailed(f"failed at {size:,}")
    return processor_seconds() - start


def measure(box: Sandbox, row: Row, runs: int) -> Growth:
    """The least time at each size. The large runs stop early once more could only improve a good ratio."""
    small = min(time_once(box, row, row.size) for _ in range(runs))
    large = math.inf
    for _ in range(runs):
        large = min(large, time_once(box, row, FACTOR * row.size))
        if large <= GOOD_GROWTH * small:
            break
    return Growth(small, large)


def report(kl1c: Path, runs: int, match: str = "") -> bool:
    """Whether every row was right and grew within bounds."""
    rows = [row for row in read_rows() if re.search(match, row.name)]
    flagged = []
    print("| Row | Size | Time (s) | At ten times | Ratio | |\n|---|--:|--:|--:|--:|---|")
    with sandbox() as box:
        for row in rows:
            build(box, kl1c, row.program)
            try:
                growth = measure(box, row, runs)
                cells = f"{growth.small:.3f} | {growth.large:.3f} | {growth.ratio:.1f} | {growth.remark}"
                if growth.ratio > MOST_GROWTH:
                    flagged.append(row.name)
            except RowFailed as failure:
                cells = f"| | | **{failure}**"
                flagged.append(row.name)
            print(f"| {row.name} | {row.size:,} | {cells} |", flush=True)
    print(f"\n{len(rows)} rows, {len(flagged)} flagged", *flagged, sep="\n- ", end="\n\n")
    return bool(rows) and not flagged
