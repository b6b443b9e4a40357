"""The measurements on several nodes: streams, round trips, idling, work stealing, and how soon a run ends."""

import json
import os
import resource
import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from harness.mpi import mpirun
from harness.paths import TESTS
from harness.sandbox import Command, Sandbox, sandbox
from measure.bench.kernels import FOLDER, must_succeed
from measure.bench.timing import race

PROGRAMS = FOLDER / "parallel"
STREAM_MILLIONS = 100
DEPTH = "16"
TURNS = 5
# faults.kl1 waits this long before it goes wrong.
FAULT_DELAY = 0.2


def virtual_seconds(box: Sandbox, command: Command, *arguments: str) -> float:
    result = box.run([*command, "--simulate=1", "--stats=json", *arguments])
    return float(json.loads(result.stderr)["virtual_seconds"])


def processor_seconds(box: Sandbox, command: Command) -> float:
    def so_far() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = so_far()
    must_succeed(box, command)
    return so_far() - before


def seconds_to_fail(box: Sandbox, launch: Command, fault: str) -> float:
    """From the start, so the launcher's own time is included."""
    start = time.perf_counter()
    assert box.run([*launch, "-H1m", fault, "spin"]).status not in (0, None)
    return time.perf_counter() - start - FAULT_DELAY


def seconds_after_signal(box: Sandbox, launch: Command, number: int) -> float:
    """Ctrl-C goes to the command, and any other signal to the last node's process."""
    ready = box.work / "ready"
    ready.unlink(missing_ok=True)
    command = [*launch, "wait", "spin"]
    with subprocess.Popen(
        command,
        cwd=box.work,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not ready.exists() and process.poll() is None:
            time.sleep(0.01)
        start = time.perf_counter()
        os.kill(process.pid if number == signal.SIGINT else int(ready.read_text()), number)
        assert process.wait() != 0
        return time.perf_counter() - start


def slowest_ending(box: Sandbox, launch: Command) -> str:
    times = [seconds_to_fail(box, launch, fault) for fault in ("fail", "exit", "hoard")]
    times += [seconds_after_signal(box, launch, number) for number in (signal.SIGINT, signal.SIGKILL)]
    return f"{max(times):.2f} s"


def node_tables(kl1c: Path) -> Iterator[str]:
    with sandbox() as box:
        for source in [*PROGRAMS.glob("*.kl1"), TESTS / "system/nodes/faults.kl1"]:
            must_succeed(box, [kl1c, "-o", source.stem, box.copy(source)])
        for compiler, name in [("g++", "threads"), ("mpicxx", "mpi")]:
            must_succeed(box, [compiler, "-std=c++20", "-O2", "-o", name, PROGRAMS / f"ping_pong_{name}.cpp"])
        ranks = mpirun(2)

        def both(*command: str) -> list[Command]:
            return [[command[0], "-p2", *command[1:]], [*ranks, *command]]

        def row(title: str, *cells: str) -> str:
            return f"| {title} | {' | '.join(cells)} |"

        yield "| Two nodes | Threads | MPI |\n|---|--:|--:|"
        starts = [measure.seconds for measure in race(box, both("./search", "00"), TURNS)]
        yield row("start and end, which the times below leave out", *(f"{start:.2f} s" for start in starts))

        def net(commands: list[Command], turns: int) -> list[float]:
            """The commands are for threads and MPI by turns."""
            return [m.seconds - starts[index % 2] for index, m in enumerate(race(box, commands, turns))]

        streams = race(box, both("./stream"), 1)
        rates = [STREAM_MILLIONS / (stream.seconds - start) for stream, start in zip(streams, starts)]
        yield row(
            "a stream of 100 million integers, in millions a second", *(f"{rate:.0f}" for rate in rates)
        )
        yield row("its largest process", *(f"{stream.megabytes:.0f} MB" for stream in streams))

        trips = net([*both("./ping_pong"), ["./threads"], [*ranks, "./mpi"]], TURNS)
        yield row("a round trip", *(f"{trip:.2f} µs" for trip in trips[:2]))
        yield row("the same, over a bare ping-pong", *(f"{trips[i] / trips[i + 2]:.2f}" for i in (0, 1)))

        *pair, alone, _, crowd = net(
            [*both("./search", DEPTH), ["./search", DEPTH], ["true"], ["./search", "-p16", DEPTH]], 3
        )
        yield row("an uneven search, times as fast as on one node", *(f"{alone / each:.2f}" for each in pair))
        yield row("the same on 16 nodes", f"{alone / crowd:.2f}", "")

        idlers: list[Command] = [["./idle", "-p16"], [*ranks, "./idle", "-p8"]]
        busy: list[Command] = [["./search", "-p16", "00"], [*ranks, "./search", "-p8", "00"]]
        shares = [
            max(processor_seconds(box, a) - processor_seconds(box, b), 0) / 2 for a, b in zip(idlers, busy)
        ]
        yield row("16 idle nodes, as a share of one core", *(f"{share:.1%}" for share in shares))
        launches: list[Command] = [["./faults", "-p2"], [*ranks, "./faults"]]
        yield row(
            "the slowest end after a fault or a signal", *(slowest_ending(box, each) for each in launches)
        )

        yield "\n| `@node(any)` in that search | Measured |\n|---|--:|"
        (box.work / "plain.kl1").write_text((PROGRAMS / "search.kl1").read_text().replace(")@node(any)", ")"))
        must_succeed(box, [kl1c, "-o", "plain", "plain.kl1"])
        marked, plain = race(box, [["./search", DEPTH], ["./plain", DEPTH]])
        yield row(
            "time on one node, over the same without the pragma", f"{marked.seconds / plain.seconds:.2f}"
        )
        base = virtual_seconds(box, ["./search"], DEPTH)
        for nodes in (64, 1024):
            gain = base / virtual_seconds(box, ["./search", f"-p{nodes}"], DEPTH)
            yield row(f"times as fast on {nodes:,} simulated nodes", f"{gain:.0f}")
