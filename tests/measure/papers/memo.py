"""The parallel software cache's experiments: the two pictures, and the C++ template."""

import csv
import re
import statistics
import sys
from collections import defaultdict

from harness.sandbox import Command
from measure.bench.timing import race
from measure.papers.lab import EXAMPLES, Lab, Row

POLICIES = ["lru", "frq", "cwc", "rnd"]


def example(lab: Lab, name: str, nodes: int, *settings: str) -> Command:
    return [lab.build_example(name, EXAMPLES / f"{name}.kl1"), f"-p{nodes}", "--", *settings]


def gains(lab: Lab) -> None:
    variants = [[f"policy={policy}"] for policy in POLICIES] + [["result=copy"]]
    cases = [(f"fish-eye {3 * 4**n} edges", "fisheye", ["side=150", f"depth={n}"]) for n in (2, 3, 4, 5)]
    rows: list[Row] = []
    for title, name, settings in [*cases, ("ray tracer", "raytracer", ["width=480"])]:
        commands = [example(lab, name, 2, *settings, *variant) for variant in [["cache=none"], *variants]]
        plain, *cached = race(lab.box, commands, 5)
        if any(run.output != plain.output for run in cached):
            sys.exit(f"{title}: the pictures differ")
        rows.append([title, *(plain.seconds / run.seconds for run in cached), plain.seconds])
    lab.table("memo-gain", ["Speed over no cache", *POLICIES, "lru with copy", "no cache (s)"], rows)
    lab.plot("memo-gain", "The memo on two threads", "times as fast as no cache", len(variants), "bars")


def sharing(lab: Lab) -> None:
    def hit_rate(nodes: int, size: int, cache: str) -> float:
        command = example(lab, "fisheye", nodes, f"size={size}", f"cache={cache}")
        runs = [re.findall(r"\d+", lab.run(command, "").stderr) for _ in range(5)]
        return statistics.median(100 * int(hits) / (int(hits) + int(misses)) for hits, misses in runs)

    columns = [(nodes, cache) for nodes in (2, 8) for cache in ("shared", "private")]
    rows: list[Row] = [
        [size, *(hit_rate(nodes, size, cache) for nodes, cache in columns)] for size in (256, 512, 1024, 2048)
    ]
    lab.table("memo-sharing", ["Entries in all", *(f"{cache} by {nodes}" for nodes, cache in columns)], rows)
    lab.plot("memo-sharing", "The fish-eye lens", "hits (%)", len(columns))


def template(lab: Lab) -> None:
    figures = defaultdict(list)
    for kind, *numbers in csv.reader(lab.model("memo_model").splitlines()):
        figures[kind].append([float(number) for number in numbers])
    hits: list[Row] = [
        [int(threads), ours, theirs, theirs / ours] for threads, ours, theirs in figures["hit"]
    ]
    lab.table("memo-hit", ["Threads", "memo::Cache (ns)", "one mutex (ns)", "ratio"], hits)
    lab.plot("memo-hit", "A hit, by the number of threads", "nanoseconds", 2, "bars")
    lab.table("memo-formula", ["Miss rate", "predicted gain", "measured gain"], figures["gain"])
    lab.plot("memo-formula", "The formula, on two threads", "times as fast as no cache", 2)
