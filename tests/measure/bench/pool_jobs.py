"""Times whole jobs on the distributed pool: beside C++ and Python, on a second node, and in simulation."""

import itertools
import random
import string
import sys
from collections.abc import Sequence
from pathlib import Path

from harness.mpi import mpirun
from harness.paths import ROOT
from harness.sandbox import Command, Sandbox, sandbox
from measure.bench.calibration import calibrate
from measure.bench.ways import Way, print_table
from measure.papers.lab import Lab, Row

FOLDER = Path(__file__).with_name("pool")
WORD_COUNT = "wordcount"
JOBS = ["reach", "chains", "prices", WORD_COUNT, "pagerank", "reconcile", "life", "packets"]
NAMES = [*JOBS, "scaling", "entries"]
TEXT_BYTES = 50_000_000
ENTRIES = 10_000_000


def write_text(path: Path) -> None:
    """Lines of words that are drawn by Zipf's law from 200,000, of two to ten letters."""
    generator = random.Random(1)
    words = [
        "".join(generator.choices(string.ascii_lowercase, k=generator.randint(2, 10))) for _ in range(200_000)
    ]
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(words) + 1)))
    with path.open("w") as file:
        while file.tell() < TEXT_BYTES:
            file.write(" ".join(generator.choices(words, cum_weights=weights, k=12)).capitalize() + ".\n")


def prepare(box: Sandbox, kl1c: Path, job: str) -> tuple[list[str | Path], Command | None]:
    """The commands that run the job and its peer, if it has one."""
    source = ROOT / "examples/wordcount.kl1" if job == WORD_COUNT else FOLDER / f"{job}.kl1"
    Way([kl1c, "-o", job, source]).run(box)
    if job == WORD_COUNT:
        write_text(box.work / "text")
        return [f"./{job}", "text"], [sys.executable, FOLDER / "wordcount.py", "text"]
    if not (FOLDER / f"{job}.cpp").exists():
        return [f"./{job}"], None
    Way(["g++", "-std=c++20", "-O2", "-o", "peer", FOLDER / f"{job}.cpp"]).run(box)
    return [f"./{job}"], ["./peer"]


def measure(job: str, kl1c: Path, runs: int, costs: dict[str, str]) -> dict[str, Way]:
    print(f"timing {job}", file=sys.stderr, flush=True)
    with sandbox() as box:
        (program, *arguments), peer = prepare(box, kl1c, job)
        ways = {
            "one": Way([program, *arguments]),
            "two": Way([program, "-p2", *arguments]),
            "one, net": Way([program, "--stats=json", *arguments]),
            "ranks": Way([*mpirun(2), program, "--stats=json", *arguments]),
            "pair": Way(["sh", "-c", '"$@" >/dev/null & "$@"; wait', "sh", program, *arguments]),
            **({"peer": Way(peer)} if peer else {}),
        }
        for _ in range(runs):
            for way in ways.values():
                way.run(box)
        for title, nodes, transport in (
            ("virtual one", 1, "alone"),
            ("virtual two", 2, "threads"),
            ("virtual ranks", 2, "mpi"),
        ):
            options = [f"-p{nodes}", "--simulate=1", costs[transport], "--stats=json"]
            ways[title] = Way([program, *options, *arguments]).run(box)
    expected = ways["peer"].output if job == WORD_COUNT else (FOLDER / f"{job}.out").read_text()
    for title, way in ways.items():
        if way.output != expected:
            sys.exit(f"{job} printed the wrong answer ({title}):\n{way.output}")
    return ways


def report_jobs(jobs: dict[str, dict[str, Way]]) -> None:
    def ratio(ways: dict[str, Way], first: str, second: str) -> str | float:
        return ways[first].seconds / ways[second].seconds if second in ways else ""

    print_table(
        ["Job", "one node (s)", "peer (s)", "one node / peer", "one node (MB)", "two nodes (MB)"],
        [
            [
                job,
                ways["one"].seconds,
                ways["peer"].seconds if "peer" in ways else "",
                ratio(ways, "one", "peer"),
                f"{ways['one'].megabytes:.0f}",
                f"{ways['two'].megabytes:.0f}",
            ]
            for job, ways in jobs.items()
        ],
    )
    print_table(
        [
            "Gain from a second node",
            "threads",
            "threads, simulated",
            "MPI",
            "MPI, simulated",
            "two separate runs",
        ],
        [
            [
                job,
                ratio(ways, "one", "two"),
                ratio(ways, "virtual one", "virtual two"),
                ratio(ways, "one, net", "ranks"),
                ratio(ways, "virtual one", "virtual ranks"),
                2 * ways["one"].seconds / ways["pair"].seconds,
            ]
            for job, ways in jobs.items()
        ],
    )


def report_scaling(kl1c: Path, costs: dict[str, str]) -> None:
    """Also draws the table, beside the folder that has kl1c."""
    print("simulating reach", file=sys.stderr, flush=True)
    counts = [1, 2, 4, 16, 64, 256]
    options = {"default costs": "--costs=jitter=50%", "costs of threads": costs["threads"]}
    with sandbox() as box:
        program, _ = prepare(box, kl1c, "reach")
        times = [
            [
                Way([*program, f"-p{nodes}", "--simulate=1", option, "--stats=json"]).run(box).seconds
                for option in options.values()
            ]
            for nodes in counts
        ]
        rows: list[Row] = [
            [str(nodes), *(one / many for one, many in zip(times[0], row))]
            for nodes, row in zip(counts, times)
        ]
        print_table(["Gain of reach on simulated nodes", *options], rows)
        lab = Lab(box, kl1c, None, kl1c.parents[1])
        lab.table("reach-scaling", ["nodes", *options], rows, False)
        lab.plot("reach-scaling", "reach, simulated", "times as fast as one node", len(options), "log-lines")


def report_entries(kl1c: Path) -> None:
    """The peak memory of a pool of integers, and the time of whole-pool requests on a tenth as many."""
    print("filling pools", file=sys.stderr, flush=True)
    rows: list[Sequence[str | float]] = []
    with sandbox() as box:
        Way([kl1c, "-o", "entries", FOLDER / "entries.kl1"]).run(box)
        for nodes, design in [
            (1, "cached"),
            *((2, each) for each in ("cached", "full", "hashed", "centralized")),
        ]:
            command = ["./entries", f"-p{nodes}", design]
            filled = Way([*command, "fill"]).run(box)
            listed = Way([*command, "list"]).run(box)
            if filled.output != f"{ENTRIES}\n" or not listed.output.startswith(f"{ENTRIES // 10}\n"):
                sys.exit(f"entries printed the wrong answer:\n{filled.output}{listed.output}")
            seconds = [int(line) / 1e6 for line in listed.output.split()[1:]]
            rows.append([f"{design}, {nodes}", f"{filled.megabytes * 2**20 / ENTRIES:.1f}", *seconds])
    print_table(
        ["Pool, nodes", "bytes an entry", "size (s)", "local_entries (s)", "carbon_copy (s)", "get_all (s)"],
        rows,
    )


def report(names: Sequence[str], kl1c: Path, runs: int) -> None:
    costs = calibrate(kl1c, runs) if set(names) & {*JOBS, "scaling"} else {}
    if jobs := {job: measure(job, kl1c, runs, costs) for job in names if job in JOBS}:
        report_jobs(jobs)
    if "scaling" in names:
        report_scaling(kl1c, costs)
    if "entries" in names:
        report_entries(kl1c)
