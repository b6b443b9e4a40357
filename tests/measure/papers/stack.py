"""The MT stack paper's Tables 2 and 3, from the evaluator's benchmarks, and its theorem on random traces."""

import csv
import math
import re
from collections import defaultdict

from measure.bench.kernels import must_succeed
from measure.papers.lab import EXAMPLES, Lab, Row, print_table, printed

BENCHMARKS = ["ins", "qs", "mm", "fp", "eval"]
PAGES = 10


def evaluate(lab: Lab, benchmark: str, *settings: str) -> dict[str, int]:
    """The stack's statistics."""
    program = lab.build_example("mt", *sorted(EXAMPLES.glob("mt/*.kl1")))
    files = [EXAMPLES / f"mt/programs/{name}.lisp" for name in ("lists", "graph", benchmark)]
    output = must_succeed(lab.box, [program, "-p2", "--", "stats=yes", *settings, *files])
    return {name: int(count) for name, count in re.findall(r"(\w+)\((\d+)\)", output.splitlines()[-2])}


def tables(lab: Lab) -> None:
    sizes = {name: evaluate(lab, name) for name in BENCHMARKS}
    pages = {name: math.ceil(sizes[name]["peak"] / PAGES) for name in BENCHMARKS}
    rates: list[Row] = []
    differences: list[Row] = []
    short = [["Table 2: FIFO, LRU", *BENCHMARKS]], [["Table 3", *BENCHMARKS]]
    beyond_lru = 0
    for paper_rates, paper_differences in zip(printed("stack-2"), printed("stack-3")):
        memory = paper_rates["memory"]
        frames = f"frames={int(memory) * PAGES // 100}"
        faults = {
            f"{name} {policy}": evaluate(lab, name, f"policy={policy}", f"page={pages[name]}", frames)[
                "faults"
            ]
            for name in BENCHMARKS
            for policy in ("fifo", "lru", "mtsra")
        }
        beyond_lru += sum(faults[f"{name} mtsra"] != faults[f"{name} lru"] for name in BENCHMARKS)
        ours = {
            column: 1e6 * count / sizes[column.split()[0]]["accesses"] for column, count in faults.items()
        }
        paper = {column: 1e6 * float(rate) for column, rate in paper_rates.items() if column != "memory"}
        relative = {name: faults[f"{name} fifo"] / faults[f"{name} lru"] - 1 for name in BENCHMARKS}
        rates.append([memory, *(ours[column] for column in paper), *paper.values()])
        differences.append([memory, *relative.values(), *(paper_differences[name] for name in BENCHMARKS)])
        pairs = [[f"{name} {policy}" for policy in ("fifo", "lru")] for name in BENCHMARKS]
        short[0].append(
            [
                f"{memory}%",
                *(f"{ours[a]:.1f}, {ours[b]:.1f} *{paper[a]:.1f}, {paper[b]:.1f}*" for a, b in pairs),
            ]
        )
        short[1].append([f"{memory}%", *(f"{relative[n]:.2f} *{paper_differences[n]}*" for n in BENCHMARKS)])

    for name, columns, rows, unit in [
        ("2", list(paper), rates, "faults in a million accesses"),
        ("3", BENCHMARKS, differences, "FIFO's faults over LRU's, less 1"),
    ]:
        heading = ["memory (%)", *columns, *(f"{column}: paper" for column in columns)]
        lab.table(f"stack-{name}", heading, rows, is_shown=False)
        lab.plot(f"stack-{name}", f"Table {name}", unit, len(columns), "log-y" if name == "2" else "lines")
    counts: list[Row] = [
        [name, sizes[name]["accesses"], sizes[name]["peak"], pages[name]] for name in BENCHMARKS
    ]
    lab.table("stack-1", ["Benchmark", "accesses", "peak (words)", "page (words)"], counts)
    for table in short:
        print_table(table)
    print(f"mtsra and lru differed in {beyond_lru} of {len(rates) * len(BENCHMARKS)} cases.\n")


def straddling(lab: Lab) -> None:
    traces = defaultdict(list)
    for records, frames, *faults in csv.reader(lab.model("paging_model").splitlines()):
        traces[f"{records}/{frames}"].append([int(count) for count in faults])
    rows: list[Row] = [
        [label, *map(sum, zip(*runs)), *(sum(run[0] != run[other] for run in runs) for other in (1, 2))]
        for label, runs in traces.items()
    ]
    heading = [
        "Records/frames",
        "mtsra",
        "lru",
        "Belady",
        "fifo",
        "traces unlike lru",
        "traces unlike Belady",
    ]
    lab.table("stack-traces", heading, rows)
    lab.plot("stack-traces", "Twenty random traces", "faults", 4, "bars")
