"""The tables of the remote caching paper. Rows with rho above 1 are random, so each is drawn many times."""

import statistics
from collections import defaultdict

from measure.papers.lab import Lab, Row, print_table, printed

SEEDS = range(1, 21)
POLICIES = ["average", "fair", "greedy", "local", "global", "lru"]
# The figures that each table's plot and its short form show.
SHOWN = {
    "IV": ("time", "ms"),
    "V": ("", "replicas, and benefit in ms"),
    "VII": ("time", "ms"),
    "VIII": ("", "replicas, and benefit in ms"),
    "IX": ("", "decisions, and share of draws"),
    "X": ("", "ms"),
    "XI": ("", "ms"),
    "XII": ("", "time over the optimum"),
}
Samples = dict[str, list[float]]


def draw(lab: Lab, store_max: int, rho: int, seed: int) -> dict[str, float]:
    """Every table's figures for one workload, under the names of their columns."""

    def model(objects: int, eta: str, *policies: str) -> dict[str, float]:
        spread = 1 if rho == 1 else rho * objects // 100
        return lab.figures("placement_model", objects, store_max / 100, spread, eta, seed, *policies)

    figures = model(100, "1", *POLICIES)
    figures["100 objects"] = figures["global time"]
    figures["10000 objects"] = model(10_000, "1", "global")["global time"]
    for eta in ("1", "0.5", "0"):
        skewed = model(100, eta, "average", "greedy", "local")
        figures[f"average at eta {eta}"] = skewed["average time"]
        for policy in ("greedy", "local"):
            figures[f"{policy} at eta {eta}"] = skewed[f"{policy} time"] / skewed["average time"]
    return figures


def cell(samples: list[float], paper: str, column: str) -> str:
    digits = 2 if column == "equivalent" else max(len(paper.partition(".")[2]), 1)
    mean, low, high = (f"{x:.{digits}f}" for x in (statistics.mean(samples), min(samples), max(samples)))
    spread = "" if low == high or column == "equivalent" else f" ({low}–{high})"
    return f"{mean}{spread} *{paper}*"


def write_table(lab: Lab, number: str, samples: dict[tuple[str, str], Samples]) -> None:
    paper = printed(f"store-{number}")
    ending, unit = SHOWN[number]
    columns = sorted(list(paper[0])[2:], key=lambda column: not column.endswith(ending))
    shown = [column for column in columns if column.endswith(ending)]
    full: list[Row] = []
    short = [[f"Table {number}", *shown]]
    for line in paper:
        ours = samples[line["STORE_MAX"], line["rho"]]
        label = f"{line['STORE_MAX']}%/{line['rho']}"
        means = [
            figure for name in columns for figure in (float(statistics.mean(ours[name])), float(line[name]))
        ]
        full.append([label, *means, *(end(ours[name]) for name in columns for end in (min, max))])
        short.append([label, *(cell(ours[name], line[name], name) for name in shown)])
    heading = [
        f"{name}{part}"
        for parts in (("", ": paper"), (": least", ": most"))
        for name in columns
        for part in parts
    ]
    lab.table(f"store-{number}", ["STORE_MAX/rho", *heading], full, is_shown=False)
    lab.plot(f"store-{number}", f"Table {number}", unit, 2 * len(shown), "bars")
    print_table(short)


def tables(lab: Lab) -> None:
    samples: dict[tuple[str, str], Samples] = {}
    for line in printed("store-IV"):
        ours = samples[line["STORE_MAX"], line["rho"]] = defaultdict(list)
        for seed in SEEDS[:1] if line["rho"] == "1" else SEEDS:
            for name, figure in draw(lab, int(line["STORE_MAX"]), int(line["rho"]), seed).items():
                ours[name].append(figure)
    for number in SHOWN:
        write_table(lab, number, samples)

    differences = [
        abs(samples[line["STORE_MAX"], "1"][name][0] - float(line[name]))
        for line in printed("store-IV") + printed("store-VII")
        for name in line
        if line["rho"] == "1" and name.endswith("time")
    ]
    gaps = [gap for ours in samples.values() for gap in ours["fair gap"]]
    short = sum(len(ours["equivalent"]) - len(ours["decisions to 98%"]) for ours in samples.values())
    print(f"With rho = 1 the times are within {max(differences):.2f} ms of the paper's.")
    print(
        f"The fair plans are {statistics.mean(gaps):.1f}% above their bounds, and at most {max(gaps):.1f}%."
    )
    print(f"In {short} of {len(gaps)} draws, distributed global never came within 98% of the optimum.\n")
