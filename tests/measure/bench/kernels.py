"""Times a program as an executable and under `kl1c run`, and beside KLIC if given, for a Markdown table.

A time is the wall time of a whole process, the median of several runs. The contenders take turns, so
that noise falls on all alike, and the output of every run is checked.
"""

import shutil
import statistics
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from harness.compare import describe_status, text_differences
from harness.program import Program, load
from harness.sandbox import Command, Sandbox, sandbox

FOLDER = Path(__file__).parent
KLIC_HEAPS: list[list[str]] = [[], ["-h256k"], ["-h4m"]]

EXECUTABLE = "Executable"
JIT = "JIT"
CACHED = "JIT, cached"
KLIC = "KLIC"


@dataclass
class Contender:
    """One way to run a benchmark. Of several with one title, the fastest counts."""

    title: str
    command: Command
    cold: bool = False
    times: list[float] = field(default_factory=list)
    peak_kilobytes: int = 0

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)


Row = dict[str, Contender]


def must_succeed(
    box: Sandbox, command: Command, environment: dict[str, str] | None = None, stdin: bytes = b""
) -> str:
    result = box.run(command, stdin, environment)
    if result.status != 0:
        sys.exit(f"{' '.join(map(str, command))}: {describe_status(result.status)}\n{result.stderr}")
    return result.stdout


def build_commands(sources: Sequence[str], kl1c: Path, klic: Path | None) -> dict[str, Command]:
    commands: dict[str, Command] = {EXECUTABLE: [kl1c, "-o", "ours", *sources]}
    if klic:
        commands[KLIC] = [klic, "-O2", "-n", "-o", "theirs", *sources]
    return commands


def prepare(box: Sandbox, program: Program, kl1c: Path, klic: Path | None) -> list[Contender]:
    sources = [box.copy(source) for source in program.sources]
    for command in build_commands(sources, kl1c, klic).values():
        must_succeed(box, command)
    arguments = ["--", *program.arguments] if program.arguments else []
    run: Command = [kl1c, "run", *sources, *arguments]
    contenders = [Contender(EXECUTABLE, ["./ours", *arguments]), Contender(JIT, run, cold=True)]
    must_succeed(box, run, stdin=program.stdin)
    if any(path.is_file() for path in box.cache.rglob("*")):
        contenders.append(Contender(CACHED, run))
    if klic:
        contenders += [Contender(KLIC, ["./theirs", *heap, *program.arguments]) for heap in KLIC_HEAPS]
    return contenders


def time_once(box: Sandbox, contender: Contender, program: Program) -> None:
    empty_cache = box.root / "empty-cache"
    shutil.rmtree(empty_cache, ignore_errors=True)
    environment = {"XDG_CACHE_HOME": str(empty_cache)} if contender.cold else None
    # GNU time measures the memory, since a child of Python starts with Python's own peak.
    report = box.root / "peak"
    command: Command = ["/usr/bin/time", "-f", "%M", "-o", report, *contender.command]
    start = time.perf_counter()
    output = must_succeed(box, command, environment, program.stdin)
    contender.times.append(time.perf_counter() - start)
    contender.peak_kilobytes = max(contender.peak_kilobytes, int(report.read_text()))
    for difference in text_differences("stdout", program.expected.stdout, output):
        sys.exit(f"{contender.title} printed the wrong answer:\n{difference}")


def measure(source: Path, kl1c: Path, klic: Path | None, runs: int) -> Row:
    print(f"timing {source.stem}", file=sys.stderr, flush=True)
    program = load(source)
    with sandbox() as box:
        contenders = prepare(box, program, kl1c, klic)
        for _ in range(runs):
            for contender in contenders:
                time_once(box, contender, program)
    row: Row = {}
    for contender in contenders:
        if contender.title not in row or contender.seconds < row[contender.title].seconds:
            row[contender.title] = contender
    return row


def measure_builds(source: Path, kl1c: Path, klic: Path | None, runs: int) -> Row:
    sources = load(source).sources
    commands = build_commands([path.name for path in sources], kl1c, klic)
    row = {title: Contender(title, command) for title, command in commands.items()}
    for _ in range(runs):
        for contender in row.values():
            # A fresh folder and cache, or KLIC would skip what it has already compiled.
            with sandbox() as box:
                for path in sources:
                    box.copy(path)
                start = time.perf_counter()
                must_succeed(box, contender.command)
                contender.times.append(time.perf_counter() - start)
    return row


def column(title: str, values: Iterable[float], digits: int) -> list[str]:
    """A heading, a cell for each program, and their geometric mean."""
    cells = list(values)
    return [title, *(f"{value:.{digits}f}" for value in [*cells, statistics.geometric_mean(cells)])]


def table(names: Sequence[str], rows: Sequence[Row]) -> str:
    titles = [title for title in (EXECUTABLE, JIT, CACHED, KLIC) if all(title in row for row in rows)]
    ratios = [(KLIC, title) for title in titles if title != KLIC] if KLIC in titles else []
    ratios.append((CACHED if CACHED in titles else JIT, EXECUTABLE))

    columns = [["Program", *names, "geometric mean"]]
    columns += [column(f"{title} (s)", (row[title].seconds for row in rows), 3) for title in titles]
    columns += [column(f"{a} / {b}", (row[a].seconds / row[b].seconds for row in rows), 2) for a, b in ratios]
    columns += [
        column(f"{title} (MB)", (row[title].peak_kilobytes / 1024 for row in rows), 1)
        for title in titles
        if title != CACHED
    ]
    return markdown(columns)


def build_table(names: Sequence[str], rows: Sequence[Row]) -> str:
    columns = [["Building", *names, "geometric mean"]]
    columns.append(column("kl1c -o (s)", (row[EXECUTABLE].seconds for row in rows), 3))
    if KLIC in rows[0]:
        columns.append(column("KLIC (s)", (row[KLIC].seconds for row in rows), 3))
        columns.append(
            column("KLIC / kl1c", (row[KLIC].seconds / row[EXECUTABLE].seconds for row in rows), 2)
        )
    return markdown(columns)


def markdown(columns: Sequence[Sequence[str]]) -> str:
    padded = []
    for index, cells in enumerate(columns):
        width = max(map(len, cells))
        aligned = [cell.rjust(width) if index else cell.ljust(width) for cell in cells]
        padded.append([aligned[0], "-" * (width - 1) + (":" if index else "-"), *aligned[1:]])
    return "\n".join("| " + " | ".join(line) + " |" for line in zip(*padded))
