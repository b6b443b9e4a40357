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


def time_loads(kl1c: Path, runs: int) -> dict[str, Way]:
    ways = {}
    for load in ("goals", "lookups"):
        ways[f"alone {load}"] = Way(["./costs", "--stats=json", load])
        ways[f"busy {load}"] = Way(
            ["sh", "-c", '"$1" "$3" & "$@"; wait', "sh", "./costs", "--stats=json", load]
        )
    launches: dict[str, Command] = {"threads": ["./costs", "-p2"], "mpi": [*mpirun(2), "./costs"]}
    for name, launch in launches.items():
        for load in ("lookups", "round_trips"):
            ways[f"{name} {load}"] = Way([*launch, "--stats=json", load])
    ways |= {"threads bare": Way(["./threads"]), "mpi bare": Way([*mpirun(2), "./mpi"])}
    ways |= {"threads start": Way(["true"]), "mpi start": Way([*mpirun(2), "./costs", "nothing"])}
    with sandbox() as box:
        build(box, kl1c)
        for _ in range(runs):
            for way in ways.values():
                way.run(box)
    return ways


def calibrate(kl1c: Path, runs: int) -> dict[str, str]:
    """The option `--costs` for a node that is `alone`, and for nodes on `threads` and on `mpi`."""
    ways = time_loads(kl1c, runs)

    def spent(title: str) -> float:
        return ways[title].seconds * NANOSECONDS

    def work(company: str) -> dict[str, float]:
        reduction = spent(f"{company} goals") / ways[f"{company} goals"].stats["reductions"]
        on_tables = spent(f"{company} lookups") - reduction * ways[f"{company} lookups"].stats["reductions"]
        return {"reduction": reduction, "lookup": on_tables / REQUESTS}

    # Two cores may slow each other, so a node that has company is costed beside another process.
    costs = {"alone": work("alone")}
    busy = work("busy")
    for name in ("threads", "mpi"):
        latency = (spent(f"{name} bare") - spent(f"{name} start")) / BARE_TRIPS / 2
        send = max(spent(f"{name} round_trips") / ROUND_TRIPS / 2 - latency, 0) / 2
        # What two nodes spend beyond all that goes on packing.
        stats = ways[f"{name} lookups"].stats
        known = (
            busy["reduction"] * stats["reductions"]
            + busy["lookup"] * REQUESTS
            + 2 * send * stats["pool_batches"]
        )
        pack = (2 * spent(f"{name} lookups") - known) / (2 * stats["pool_messages"])
        costs[name] = busy | {"pack": pack, "send": send, "receive": send, "latency": latency}
    rounded = {
        name: {what: f"{max(cost, 1):.0f}" for what, cost in its.items()} for name, its in costs.items()
    }
    print_table(
        ["Costs (ns)", *costs["mpi"]],
        [[name, *(its.get(what, "") for what in costs["mpi"])] for name, its in rounded.items()],
    )
    return {
        name: "--costs=bandwidth=10GB/s," + ",".join(f"{what}={cost}ns" for what, cost in its.items())
        for name, its in rounded.items()
    }
