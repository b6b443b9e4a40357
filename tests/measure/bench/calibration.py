"""Works out the simulator's costs for this machine's two transports, from loads that are none of the jobs."""

from pathlib import Path

from harness.mpi import mpirun
from harness.sandbox import Command, Sandbox, sandbox
from measure.bench.ways import Way, print_table

FOLDER = Path(__file__).parent
REQUESTS = 4_000_000
ROUND_TRIPS = 100_000
BARE_TRIPS = 1_000_000
NANOSECONDS = 1e9


def build(box: Sandbox, kl1c: Path) -> None:
    Way([kl1c, "-o", "costs", FOLDER / "pool/costs.kl1"]).run(box)
    for compiler, name in (("g++", "threads"), ("mpicxx", "mpi")):
        Way([compiler, "-std=c++20", "-O2", "-o", name, FOLDER / f"parallel/ping_pong_{name}.cpp"]).run(box)


def calibrate(kl1c: Path, runs: int) -> dict[str, str]:
    """For each transport, the option `--costs`."""
    launches: dict[str, Command] = {"threads": ["./costs", "-p2"], "mpi": [*mpirun(2), "./costs"]}
    ways = {load: Way(["./costs", "--stats=json", load]) for load in ("goals", "lookups")}
    for name, launch in launches.items():
        ways |= {f"{name} {load}": Way([*launch, "--stats=json", load]) for load in ("lookups", "round_trips")}
    ways |= {"threads bare": Way(["./threads"]), "mpi bare": Way([*mpirun(2), "./mpi"])}
    ways |= {"threads start": Way(["true"]), "mpi start": Way([*mpirun(2), "./costs", "nothing"])}
    with sandbox() as box:
        build(box, kl1c)
        for _ in range(runs):
            for way in ways.values():
                way.run(box)

    def spent(title: str) -> float:
        return ways[title].seconds * NANOSECONDS

    reduction = spent("goals") / ways["goals"].stats["reductions"]
    lookup = (spent("lookups") - reduction * ways["lookups"].stats["reductions"]) / REQUESTS
    costs = {}
    for name in launches:
        latency = (spent(f"{name} bare") - spent(f"{name} start")) / BARE_TRIPS / 2
        send = max(spent(f"{name} round_trips") / ROUND_TRIPS / 2 - latency, 0) / 2
        # What two busy nodes spend beyond all that goes on packing.
        stats = ways[f"{name} lookups"].stats
        known = reduction * stats["reductions"] + lookup * REQUESTS
        rest = 2 * spent(f"{name} lookups") - known - 2 * send * stats["pool_batches"]
        pack = max(rest, 0) / (2 * stats["pool_messages"])
        costs[name] = dict(reduction=reduction, lookup=lookup, pack=pack, send=send, receive=send, latency=latency)
    print_table(["Costs (ns)", *costs["mpi"]], [[name, *(f"{cost:.0f}" for cost in its.values())] for name, its in costs.items()])
    return {
        name: "--costs=bandwidth=10GB/s," + ",".join(f"{what}={max(cost, 1):.0f}ns" for what, cost in its.items())
        for name, its in costs.items()
    }
