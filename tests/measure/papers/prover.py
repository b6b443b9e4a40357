"""TR-908's last experiment: MGTP's speed-up, and what each node holds, with the model pooled or copied."""

import json
import statistics
from dataclasses import dataclass

from harness.mpi import mpirun
from harness.sandbox import Command
from measure.papers.lab import Lab, Row

# Closures of a cycle, whose models have the square of its length.
LENGTHS = {"5,000": 71, "10,000": 100, "20,000": 141, "1,000,000": 1000}
LAYOUTS = ("pool", "copy")
SIMULATED = (1, 2, 4, 8, 16, 32, 64)
# A copy of a million atoms on each of more nodes would not fit one machine.
MOST_ATOMS = 5_000_000


@dataclass
class Measure:
    seconds: float
    atoms: int
    megabytes: float


def problem(lab: Lab, length: int) -> str:
    """As in the paper, the work grows faster than the model. For the largest that would take too long, so it
    follows edges, with shortcuts that keep the paths short."""
    name, step = f"cycle{length}.mg", "path" if length < 1000 else "edge"
    pairs = [(n, (factor * n + 1) % length) for n in range(length) for factor in (1, 21)]
    edges = "".join(f"true --> edge{pair}.\n" for pair in pairs)
    rules = f"edge(X, Y) --> path(X, Y).\npath(X, Y), {step}(Y, Z) --> path(X, Z).\n"
    (lab.box.work / name).write_text(edges + rules)
    return name


def measure(lab: Lab, length: int, layout: str, options: Command, ranks: int = 1) -> Measure:
    peaks = lab.box.root / "peaks"
    peaks.write_text("")
    prover: Command = [lab.kl1c.with_name("mgtp"), "--engine=nonground", f"--model={layout}", "--count"]
    command: Command = [
        *(mpirun(ranks) if ranks > 1 else []),
        *("/usr/bin/time", "-a", "-f", "%M", "-o", peaks),
        *(*prover, "--stats=json", *options, problem(lab, length)),
    ]
    result = lab.box.run(command, time_limit=600)
    assert "% models: 1" in result.stdout, result
    stats = json.loads(result.stderr)
    nodes = stats["nodes"]
    return Measure(
        stats.get("virtual_seconds") or stats["seconds"],
        max(node["pool_entries"] for node in nodes),
        max(map(int, peaks.read_text().split())) / 1024 / (len(nodes) / ranks),
    )


def simulated(lab: Lab) -> None:
    cases = [(atoms, layout) for atoms in LENGTHS for layout in LAYOUTS]
    results = {
        (atoms, layout, nodes): measure(lab, LENGTHS[atoms], layout, ["-p", str(nodes), "--simulate=1"])
        for atoms, layout in cases
        for nodes in SIMULATED
        if layout == "pool" or nodes * LENGTHS[atoms] ** 2 <= MOST_ATOMS
    }
    heading = ["Nodes", *(f"{atoms.replace(',', ' ')} {layout}" for atoms, layout in cases)]
    for name, title in (("speed-up", "Speed-up"), ("atoms", "Atoms on the fullest node")):
        rows: list[Row] = []
        for nodes in SIMULATED:
            found = [(results.get((*case, nodes)), results[(*case, 1)]) for case in cases]
            cells: list[str | float] = [
                "" if not it else it.atoms if name == "atoms" else one.seconds / it.seconds
                for it, one in found
            ]
            rows.append([nodes, *cells])
        lab.table(f"mgtp-{name}", heading, rows)
        lab.plot(f"mgtp-{name}", f"MGTP on simulated nodes: {title.lower()}", title, len(cases), "log-lines")


def real(lab: Lab) -> None:
    rows: list[Row] = []
    for atoms, length in LENGTHS.items():
        for layout in LAYOUTS:
            runs = [[measure(lab, length, layout, ["-p", nodes]).seconds for nodes in "12"] for _ in range(3)]
            one, two = (statistics.median(run[place] for run in runs) for place in (0, 1))
            sizes = [round(measure(lab, length, layout, [], ranks).megabytes) for ranks in (1, 2, 4)]
            rows.append([f"{atoms.replace(',', ' ')} {layout}", one / two, one, *sizes])
    heading = [
        "Model",
        "speed-up on two threads",
        "one node (s)",
        "one rank (MB)",
        "largest of 2",
        "largest of 4",
    ]
    lab.table("mgtp-real", heading, rows)
    lab.plot("mgtp-real", "MGTP on two real nodes", "speed-up", 1, "bars")


def models(lab: Lab) -> None:
    simulated(lab)
    real(lab)
