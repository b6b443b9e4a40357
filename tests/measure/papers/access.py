"""The papers' experiments on reading: against the hit ratio, in messages, and against the readers."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

from harness.mpi import mpirun
from harness.sandbox import Command
from measure.papers.lab import Lab, Row

VALUES = {"integers": "7", "lists": "[1,2,3,4,5,6,7,8,9,10]"}
# For each label, the pool's options and the nodes that read every key beforehand.
Designs = dict[str, tuple[str, list[int]]]
PERCENTS = range(0, 101, 10)
CENTRALIZED = "layout(centralized)"
SIMULATED_READS = 1000
REAL_READS = 50_000
TURNS = 5


def plan(
    options: str,
    value: str,
    warmers: Sequence[int],
    readers: Sequence[int],
    reads: int,
    percent: int,
    keys: int = 0,
) -> str:
    keys = keys or max(math.ceil(reads * (100 - percent) / 100), 1)
    # In the papers a value stays with its writer.
    chosen = ",".join(filter(None, ["small_writes(writer)", options]))
    return f"access([{chosen}],{value},{list(warmers)},{list(readers)},{keys},{reads},{percent})"


def break_even(times: Sequence[float], remote: float) -> str:
    """The least hit ratio at which the cached times are no more than the remote pool's."""
    if times[0] <= remote:
        return "0%"
    for (low, slow), (high, quick) in pairwise(zip(PERCENTS, times)):
        if quick <= remote:
            return f"{low + (high - low) * (slow - remote) / (slow - quick):.0f}%"
    return "never"


def sweep(lab: Lab, name: str, title: str, launch: Command, value: str, is_simulated: bool) -> Row:
    """Node 0 owns. In simulation node 1 has the directory and node 2 reads; otherwise node 0 has that too."""
    reader, directory, reads = (2, 1, SIMULATED_READS) if is_simulated else (1, 0, REAL_READS)

    def each(options: str, percent: int, warmers: Sequence[int] = (), node: int = reader) -> float:
        text = plan(options, value, warmers, [node], reads, percent)
        return statistics.median(lab.number(launch, text) for _ in range(1 if is_simulated else 3)) / reads

    placed = f"directories([{directory}])"
    designs: Designs = {"directory_cache(off)": (f"{placed},directory_cache(off)", [])}
    if is_simulated:
        designs = {
            "pointer in the directory": (placed, [directory]),
            **designs,
            "protocol(full)": (f"{placed},protocol(full)", []),
        }
    percents = PERCENTS
    curves = {
        label: [each(options, percent, warmers) for percent in percents]
        for label, (options, warmers) in designs.items()
    }
    remote, local = each(CENTRALIZED, 0), each(CENTRALIZED, 100, node=0)
    heading = ["hit ratio (%)", *curves, "centralized: remote", "centralized: local"]
    lab.table(name, heading, [[*point, remote, local] for point in zip(percents, *curves.values())], False)
    lab.plot(name, title, "microseconds for a read", len(heading) - 1)
    labels = ("pointer in the directory", "directory_cache(off)", "protocol(full)")
    return [title, *(break_even(curves[label], remote) if label in curves else "" for label in labels)]


def hit_ratio(lab: Lab) -> None:
    program = lab.build("access")
    simulated = [program, "-p3", "--simulate=1"]
    rows = [
        sweep(lab, f"hit-ratio-{kind}", f"{kind}, three simulated nodes", simulated, value, True)
        for kind, value in VALUES.items()
    ]
    for name, launch in (("threads", [program, "-p2"]), ("MPI", [*mpirun(2), program])):
        for kind, value in VALUES.items():
            rows.append(
                sweep(
                    lab,
                    f"hit-ratio-{kind}-{name.lower()}",
                    f"{kind}, two nodes on {name}",
                    launch,
                    value,
                    False,
                )
            )
    lab.table(
        "break-even",
        ["Break-even hit ratio", "pointer in the directory", "directory_cache(off)", "protocol(full)"],
        rows,
    )


def hit_time(lab: Lab) -> None:
    program, reads = lab.build("access"), 20_000_000
    designs = {
        "centralized, local": (CENTRALIZED, 0),
        "cached": ("", 1),
        "cached, full protocol": ("protocol(full)", 1),
    }
    plans = [plan(options, "7", [], [node], reads, 100, 1000) for options, node in designs.values()]
    turns = [[1000 * lab.number([program, "-p2"], text) / reads for text in plans] for _ in range(TURNS)]
    times = [statistics.median(its) for its in zip(*turns)]
    lab.table(
        "hit-time",
        ["A hit", "nanoseconds", "ratio"],
        [[name, time, time / times[0]] for name, time in zip(designs, times)],
    )
    lab.plot("hit-time", "A read that needs no message", "nanoseconds", 1, "bars")


def messages(lab: Lab) -> None:
    """Those of a run with the reads, less those of the same run without."""
    program = lab.build("access")

    def counted(mode: str, options: str, percent: int) -> list[int]:
        runs = [
            lab.stats(
                [program, "-p3", "--simulate=1", mode],
                plan(options, "7", [], [2], reads, percent, SIMULATED_READS),
            )
            for reads in (SIMULATED_READS, 0)
        ]
        return [runs[0][count] - runs[1][count] for count in ("pool_messages", "messages")]

    rows: list[Row] = []
    for name, mode, papers in (("lazy", "--lazy", (18784, 7060)), ("eager", "-e", (10753, 4060))):
        misses, hits = (counted(mode, "directories([1])", percent) for percent in (0, 100))
        rows.append(
            [name, papers[0], misses[0], papers[1], counted(mode, CENTRALIZED, 0)[0], hits[0], misses[1]]
        )
    heading = [
        "1000 reads",
        "misses: paper",
        "misses: ours",
        "centralized: paper",
        "centralized: ours",
        "hits: ours",
        "misses: ours of any kind",
    ]
    lab.table("messages", heading, rows)
    lab.plot("messages", "Messages for 1000 reads of integers", "messages", 4, "bars")


def readers(lab: Lab) -> None:
    """Node 0 owns, each reader has a node, and the last may warm the directories, which all have."""
    program = lab.build("access")
    designs: Designs = {
        "pointers in the directories": ("", [-1]),
        "cold directories": ("", []),
        "directory_cache(off)": ("directory_cache(off)", []),
        "hashed": ("layout(hashed)", []),
        "centralized": (CENTRALIZED, []),
    }
    times = []
    counts = (1, 2, 4, 8, 15, 30, 62, 126, 254)
    for count in counts:
        launch = [program, f"-p{max(count, 15) + 2}", "--simulate=1"]
        plans = [
            plan(options, "7", warmers, range(1, count + 1), SIMULATED_READS, 85)
            for options, warmers in designs.values()
        ]
        times.append([lab.number(launch, text) / 1000 for text in plans])
    lab.table("readers", ["readers", *designs], [[count, *row] for count, row in zip(counts, times)], False)
    lab.plot(
        "readers",
        "1000 reads by each reader, 85% of them repeated; simulated",
        "milliseconds",
        len(designs),
        "log-lines",
    )
    growth = [
        [counts[index], *(time / first for time, first in zip(times[index], times[0]))] for index in (4, -1)
    ]
    lab.table("readers-growth", ["Readers' time over one's", *designs], growth)
