"""The running store on ten simulated nodes, beside the best placement that its tiers' costs allow."""

import random
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from measure.papers.lab import Lab, Row

POLICIES = [
    "distributed_global",
    "distributed_local",
    "optimal_average",
    "optimal_fair",
    "static_greedy",
    "lru",
]
NODES = 10
OBJECTS = 100
READS = 500  # By each node, in a window.
WINDOWS = 24  # Before the hot set moves, and as many after.


@dataclass
class Replay:
    times: list[float]  # Of a read in each window, in microseconds.
    costs: list[float]  # Of the three tiers, as the store measured them.

    def settled(self, phase: int) -> float:
        """The mean over the second half of the time before the move (0), or after it (1)."""
        end = (phase + 1) * WINDOWS
        return statistics.mean(self.times[n] for n in range(end - WINDOWS // 2, end))


def plan(policy: str, rates: Sequence[Sequence[float]]) -> str:
    """Halfway, every object's popularity goes to the object fifty further on."""
    draw = random.Random(1)
    keys = [[(key + shift) % OBJECTS for key in range(OBJECTS)] for shift in (0, OBJECTS // 2)]
    windows = [[draw.choices(keys[n // WINDOWS], its, k=READS) for its in rates] for n in range(2 * WINDOWS)]
    return f"live([capacity(5),policy({policy})],{windows})"


def read_replay(output: str) -> Replay:
    times = [int(line) / (NODES * READS) for line in output.splitlines()[: 2 * WINDOWS]]
    tiers = zip(*re.findall(r"costs\(\[(\d+),(\d+),(\d+)\]", output))
    # A tier that a node has not used counts as 0.
    return Replay(
        times, [statistics.mean([int(ns) for ns in tier if int(ns)] or [0]) / 1000 for tier in tiers]
    )


def live(lab: Lab) -> None:
    command = [lab.build("live_store"), f"-p{NODES}", "--simulate=1"]
    rows: list[Row] = []
    for store_max, rho in [(30, 1), (30, 50), (20, 10), (10, 100)]:
        workload = [OBJECTS, store_max / 100, rho, 1, 1]
        shares = lab.figures("placement_model", *workload, "rates")
        rates = [[shares[f"{node} {key}"] for key in range(OBJECTS)] for node in range(NODES)]
        replays = [read_replay(lab.run(command, plan(policy, rates)).stdout) for policy in POLICIES]
        costs = ",".join(map(str, replays[0].costs))
        best = lab.figures("placement_model", *workload, costs, "average")["average time"]
        ratios = [replay.settled(0) / best for replay in replays]
        rows.append([f"{store_max}%/{rho}", *ratios, replays[0].settled(1) / best, best])
        if rho == 1:
            course: list[Row] = [
                [(n + 1) * READS, *(replay.times[n] for replay in replays), best] for n in range(2 * WINDOWS)
            ]
            lab.table("store-recovery", ["reads by each node", *POLICIES, "optimum"], course, is_shown=False)
            lab.plot("store-recovery", "The hot set moves halfway", "microseconds a read", len(POLICIES) + 1)
    heading = ["Time over the optimum", *POLICIES, "distributed_global after the move", "optimum (us)"]
    lab.table("store-live", heading, rows)
    lab.plot("store-live", "The live store", "time over the optimum", len(POLICIES), "bars")
