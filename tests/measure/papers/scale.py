"""The pool as an object and in KL1, the data that ranks can hold, and throughput beside Redis."""

import contextlib
import itertools
import random
import socket
import statistics
import subprocess
import time
from collections.abc import Iterator

from harness.mpi import mpirun
from harness.paths import ROOT
from harness.sandbox import Command
from measure.bench.kernels import KLIC_HEAPS, must_succeed
from measure.papers.lab import FOLDER, Lab, Row

TURNS = 3
KEYS = 100_000
TRACE_LENGTH = 1_000_000
ZIPF_EXPONENT = 0.99
REPEATS = 3


def consumer_object(lab: Lab) -> None:
    tables = FOLDER / "tables"
    example = ROOT / "examples" / "kl1_pool.kl1"
    pools: dict[str, list[Command]] = {
        "consumer object": [[lab.build("registration", tables / "object.kl1", output="object")]],
        "plain KL1": [[lab.build("registration", tables / "plain.kl1", example, output="plain")]],
    }
    if lab.klic:
        sources = ["registration.kl1", "clock.kl1", lab.box.copy(tables / "keyed_set.kl1")]
        must_succeed(lab.box, [lab.klic, "-O2", "-n", "-o", "theirs", *sources])
        pools["KLIC's keyed_set"] = [["./theirs", *heap] for heap in KLIC_HEAPS]
    requests = 4_000_000
    times = {
        name: [
            min(statistics.median(lab.number(command, how) for _ in range(TURNS)) for command in commands)
            * 1000
            / requests
            for how in ("ahead", "waiting")
        ]
        for name, commands in pools.items()
    }
    base = times["consumer object"]
    rows: list[Row] = [
        [name, *its, *(time / first for time, first in zip(its, base))] for name, its in times.items()
    ]
    lab.table(
        "consumer-object",
        ["Nanoseconds a request", "no suspension", "suspension", "ratio, none", "ratio, suspension"],
        rows,
    )
    lab.plot("consumer-object", "Storing and reading 1000 integers", "nanoseconds for a request", 2, "bars")


def data_held(lab: Lab) -> None:
    program, entries = lab.build("fill"), 10_000_000
    peaks = []
    for ranks in (1, 2, 4):
        report = lab.box.root / f"peaks{ranks}"
        command: Command = [*mpirun(ranks), "/usr/bin/time", "-a", "-f", "%M", "-o", report, program]
        assert lab.number(command, str(entries)) == entries
        peaks.append((ranks, max(map(int, report.read_text().split())) // 1024))
    lab.table(
        "data-held",
        ["Ranks", "largest rank (MB)", "share of one alone"],
        [[*peak, peak[1] / peaks[0][1]] for peak in peaks],
    )
    lab.plot(
        "data-held", "Ten million entries on 1, 2 and 4 ranks", "megabytes in the largest rank", 1, "bars"
    )


def trace(
    seed: int, write_share: float, length: int = TRACE_LENGTH, exponent: float = ZIPF_EXPONENT
) -> list[int]:
    """A negative key is a write."""
    chance = random.Random(seed)
    weights = list(itertools.accumulate(rank**-exponent for rank in range(1, KEYS + 1)))
    keys = chance.choices(range(1, KEYS + 1), cum_weights=weights, k=length)
    return [-key if chance.random() < write_share else key for key in keys]


def resp(key: int) -> str:
    name = f"${len(str(abs(key)))}\r\n{abs(key)}\r\n"
    return f"*2\r\n$3\r\nGET\r\n{name}" if key > 0 else f"*3\r\n$3\r\nSET\r\n{name}$3\r\n123\r\n"


@contextlib.contextmanager
def redis(lab: Lab) -> Iterator[list[str]]:
    """Gives the client's command for a server of its own, which stops within five minutes."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    command = ["timeout", "300", "redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with subprocess.Popen(command, cwd=lab.box.work, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout and any(
                "Ready to accept" in line for line in server.stdout
            ), "Redis did not start"
            yield ["redis-cli", "-h", "127.0.0.1", "-p", port, "--pipe"]
        finally:
            server.terminate()


def pipe_to_redis(lab: Lab, client: list[str], files: list[str]) -> float:
    with contextlib.ExitStack() as stack:
        inputs = [stack.enter_context((lab.box.work / name).open()) for name in files]
        start = time.perf_counter()
        clients = [
            stack.enter_context(subprocess.Popen(client, stdin=file, stdout=subprocess.PIPE))
            for file in inputs
        ]
        assert all(b"errors: 0," in each.communicate()[0] for each in clients)
    return time.perf_counter() - start


def replay_plan(options: str, traces: list[list[int]], repeats: int) -> str:
    return f"replay([{options}],{KEYS},{repeats},{traces})"


def throughput(lab: Lab) -> None:
    program = lab.build("traces")
    traces = [trace(seed, 0.05) for seed in (1, 2)]
    files = {
        "keys": [-key for key in range(1, KEYS + 1)],
        "one": traces[0] * REPEATS,
        "two": traces[1] * REPEATS,
    }
    for name, keys in files.items():
        (lab.box.work / name).write_bytes("".join(map(resp, keys)).encode())
    text = replay_plan("", traces, REPEATS)
    launches: list[Command] = [[program, "-p2"], [*mpirun(2), program]]
    with redis(lab) as client:
        pipe_to_redis(lab, client, ["keys"])
        turns = [
            [
                pipe_to_redis(lab, client, ["one", "two"]),
                *(lab.number(launch, text) / 1e6 for launch in launches),
            ]
            for _ in range(TURNS)
        ]
    rates = [2 * TRACE_LENGTH * REPEATS / statistics.median(its) / 1e6 for its in zip(*turns)]
    names = ("Redis, pipelined", "the pool, on threads", "the pool, on MPI")
    lab.table(
        "throughput",
        ["Two clients", "million requests a second", "ratio"],
        [[name, rate, rate / rates[0]] for name, rate in zip(names, rates)],
    )
    lab.plot("throughput", "95% reads of Zipf keys, by two clients", "million requests a second", 1, "bars")


def patterns(lab: Lab) -> None:
    """Eight simulated clients under each design, for the guide to choosing one."""
    program, clients, length = lab.build("traces"), 8, 10_000

    def own_keys(client: int) -> list[int]:
        return [
            (1 if key > 0 else -1) * (abs(key) % 2000 * clients + client + 1)
            for key in trace(client, 0.5, length)
        ]

    workloads = {
        "no writes": [trace(client, 0, length) for client in range(clients)],
        "5% writes": [trace(client, 0.05, length) for client in range(clients)],
        "50% writes": [trace(client, 0.5, length) for client in range(clients)],
        "50% writes, own keys": [own_keys(client) for client in range(clients)],
    }
    designs = [
        "layout(cached)",
        "small_writes(writer)",
        "ownership(move)",
        "protocol(full)",
        "capacity(1000)",
        "layout(hashed)",
        "layout(centralized)",
    ]
    launch = [program, f"-p{clients}", "--simulate=1"]
    rows: list[Row] = [
        [
            name,
            *(
                clients * length * 10 / lab.number(launch, replay_plan(design, traces, 10))
                for design in designs
            ),
        ]
        for name, traces in workloads.items()
    ]
    lab.table("patterns", ["Million requests a second", *designs], rows)
    lab.plot(
        "patterns", "Eight simulated clients, Zipf keys", "million requests a second", len(designs), "bars"
    )
