"""The measurements beyond the twelve benchmarks: other languages, start-up, memory, growth and nodes.

Given KLIC's driver and source tree, it also times programs from that tree, which nobody tuned for.
"""

import argparse
import re
import shutil
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harness.sandbox import Command, Sandbox, executable, sandbox
from measure.bench.nodes import node_tables
from measure.bench.run import FOLDER, KLIC_HEAPS, must_succeed
from measure.bench.timing import RUNS, Measure, peak, race, ratio_row

RUNS_IF_BRIEF = 21

# A change to each benchmark that makes its data, or else its work, ten times as large.
TENFOLD = {
    "deriv": ("repeat(20,", "repeat(200,"),
    "knapsack": ("10000", "100000", "10001", "100001"),
    "mandel": ("rows(0, 400", "rows(0, 1265"),
    "nrev": ("500, L), repeat(4000", "5000, L), repeat(400"),
    "qsort": ("(1000000,", "(10000000,"),
    "ring": ("ring(1000,", "ring(10000,"),
    "server": ("clients(100,", "clients(1000,"),
    "sieve": ("2, 200000", "2, 700000"),
    "table": ("bump(1000000", "bump(10000000", "mod 100000 ", "mod 1000000 "),
    "trees": ("make(21,", "make(24,", "1500", "15000"),
}

# How often to repeat each of KLIC's tests so that it takes KLIC about a second, and the goal to repeat.
REPEATS = {
    "life": (80, "go(R)"),
    "mastermind": (110, "go(3, 3, R)"),
    "puzzle": (500, "go(R)"),
    "turtles": (700, "go(4, R)"),
    "pascal": (9000, "go(100, R)"),
}
REPEATER = """
main :- repeat_go({count}, _).
repeat_go(0, Last) :- builtin:print(Last).
repeat_go(N, _) :- N > 0, N1 := N - 1 | {goal}, repeat_next(R, N1).
repeat_next(R, N) :- wait(R) | repeat_go(N, R).
"""


def from_scratch(klic: Path, source: str, then: str = "") -> Command:
    """KLIC would skip the files that it has already compiled."""
    script = 'rm -f ./*.c ./*.o ./*.h ./*.ext klic.db && "$0" -O2 -n -o theirs "$1" >&2' + then
    return ["sh", "-c", script, klic, source]


@dataclass
class Comparisons:
    kl1c: Path
    klic: Path | None
    tree: Path | None

    def build(self, box: Sandbox, *sources: str, name: str = "ours") -> Command:
        must_succeed(box, [self.kl1c, "-o", name, *sources])
        return [f"./{name}"]

    def beside_klic(self, box: Sandbox, sources: list[str], arguments: list[str], runs: int) -> list[Measure]:
        assert self.klic
        must_succeed(box, [self.klic, "-O2", "-n", "-o", "theirs", *sources])
        commands = [self.build(box, *sources), *(["./theirs", *heap] for heap in KLIC_HEAPS)]
        ours, *theirs = race(box, [[*command, *arguments] for command in commands], runs)
        return [ours, min(theirs, key=lambda measure: measure.seconds)]

    def languages(self) -> Iterator[str]:
        yield "| Beside | Ours | Theirs | Theirs / ours |\n|---|--:|--:|--:|"
        for peer in sorted((FOLDER / "peers").glob("*.[ce]*"), key=lambda path: path.suffix):
            if peer.suffix == ".erl" and not shutil.which("erl"):
                continue
            with sandbox() as box:
                if peer.suffix == ".cpp":
                    must_succeed(box, ["g++", "-std=c++20", "-O2", "-o", "theirs", peer])
                    language, theirs = "C++", ["./theirs"]
                else:
                    must_succeed(box, ["erlc", peer])
                    language, theirs = "Erlang", [
                        "erl",
                        "+S",
                        "1",
                        "-noshell",
                        "-s",
                        peer.stem,
                        "main",
                        "-s",
                        "erlang",
                        "halt",
                    ]
                ours = self.build(box, box.copy(FOLDER / f"{peer.stem}.kl1"))
                yield ratio_row(f"`{peer.stem}` in {language}", *race(box, [ours, theirs], 5))

    def untuned(self) -> Iterator[str]:
        if not self.klic or not self.tree:
            return
        yield "| From KLIC's tree | Ours | KLIC | KLIC / ours |\n|---|--:|--:|--:|"
        ratios = []
        for name, (count, goal) in REPEATS.items():
            with sandbox() as box:
                text = (self.tree / "test" / f"{name}.kl1").read_text("latin-1")
                text = re.sub(r"^main\b", "unscaled_main", text, flags=re.MULTILINE)
                (box.work / "p.kl1").write_text(text + REPEATER.format(count=count, goal=goal), "latin-1")
                ours, theirs = self.beside_klic(box, ["p.kl1"], [], RUNS)
                ratios.append(theirs.seconds / ours.seconds)
                yield ratio_row(f"`{name}`, {count} times", ours, theirs)
        yield f"| geometric mean | | | {statistics.geometric_mean(ratios):.2f} |"
        with sandbox() as box:
            sources = [
                box.copy(path)
                for path in sorted((self.tree / "compiler").glob("*.kl1"))
                if "pp" not in path.stem
            ]
            yield ratio_row(
                "its compiler, on its own sources", *self.beside_klic(box, sources, sources, RUNS_IF_BRIEF)
            )

    def start_up(self) -> Iterator[str]:
        yield "| Start-up | Ours | Theirs | Theirs / ours |\n|---|--:|--:|--:|"
        with sandbox() as box:
            (box.work / "hello.cpp").write_text(
                '#include <iostream>\nint main() { std::cout << "hello\\n"; }\n'
            )
            must_succeed(box, ["g++", "-O2", "-o", "plain", "hello.cpp"])
            source = box.copy(FOLDER / "scale" / "hello.kl1")
            ours, plain = race(box, [self.build(box, source), ["./plain"]], RUNS_IF_BRIEF)
            yield ratio_row(f"compiled hello world ({ours.megabytes:.1f} MB), beside C++", ours, plain)
            (box.work / "large.kl1").write_text(large_program(4000))
            (check,) = race(box, [[self.kl1c, "check", "large.kl1"]], 5)
            yield f"| `kl1c check` on 4,000 lines | {check.seconds:.3f} s | | |"
            if not self.klic:
                return
            commands: list[Command] = [
                [self.kl1c, "run", source],
                from_scratch(self.klic, source, " && ./theirs"),
            ]
            yield ratio_row(
                "`kl1c run` on hello world, cold, beside KLIC's compile and run",
                *race(box, commands, 5, True),
            )
            commands = [[self.kl1c, "run", "large.kl1"], from_scratch(self.klic, "large.kl1", " && ./theirs")]
            yield ratio_row("the same for 4,000 lines", *race(box, commands, 1, True))

    def memory(self) -> Iterator[str]:
        yield "| Memory | Measured |\n|---|---|"
        with sandbox() as box:
            megabytes, output = peak(box, self.build(box, box.copy(FOLDER / "scale" / "sleepers.kl1")))
            each = f"{output.strip()} live bytes each"
            yield f"| ten million suspended processes | {each}; {megabytes:.0f} MB at the peak |"
            megabytes, _ = peak(box, self.build(box, box.copy(FOLDER / "scale" / "stream.kl1")))
            yield f"| a stream of 100 million elements | {megabytes:.1f} MB at the peak |"

    def embedding(self) -> Iterator[str]:
        with sandbox() as box:
            host, loops, apart = (
                box.copy(FOLDER / "embedding" / name) for name in ("host.cpp", "loops.kl1", "apart.kl1")
            )
            must_succeed(box, [self.kl1c, "-c", apart])
            must_succeed(box, [self.kl1c, host, loops, "apart.o"])
            yield must_succeed(box, ["./a.out"]).rstrip()

    def growth(self) -> Iterator[str]:
        yield "| Ten times the size | Time grows by | Memory (MB) |\n|---|--:|--:|"
        for name, changes in TENFOLD.items():
            with sandbox() as box:
                text = (FOLDER / f"{name}.kl1").read_text()
                for old, new in zip(changes[::2], changes[1::2]):
                    assert old in text, f"{name}.kl1 has changed"
                    text = text.replace(old, new)
                (box.work / "large.kl1").write_text(text)
                commands = [
                    self.build(box, box.copy(FOLDER / f"{name}.kl1")),
                    self.build(box, "large.kl1", name="large"),
                ]
                small, large = race(box, commands, 1)
                memory = f"{small.megabytes:.0f} to {large.megabytes:.0f}"
                yield f"| `{name}` | {large.seconds / small.seconds:.1f} | {memory} |"


def large_program(lines: int) -> str:
    """Copies of the benchmarks' predicates, each in a module of its own."""
    sources = [path.read_text() for path in sorted(FOLDER.glob("*.kl1"))]
    text = (FOLDER / "scale" / "hello.kl1").read_text()
    copies = 0
    while sum(1 for line in text.splitlines() if line and not line.startswith("%")) < lines:
        text += sources[copies % len(sources)].replace(":- module main.", f":- module copy{copies}.")
        copies += 1
    return text


def main() -> None:
    tables: dict[str, Callable[[Comparisons], Iterator[str]]] = {
        "languages": Comparisons.languages,
        "untuned": Comparisons.untuned,
        "start-up": Comparisons.start_up,
        "memory": Comparisons.memory,
        "growth": Comparisons.growth,
        "embedding": Comparisons.embedding,
        "nodes": lambda comparisons: node_tables(comparisons.kl1c),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("--klic-source", type=Path, help="the folder klic-3.014")
    parser.add_argument("tables", nargs="*", help=f"some of: {' '.join(tables)}")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.tables) - set(tables)):
        parser.error(f"no such table: {' '.join(unknown)}")
    for name in arguments.tables or tables:
        for row in tables[name](Comparisons(arguments.kl1c, arguments.klic, arguments.klic_source)):
            print(row, flush=True)
        print()


if __name__ == "__main__":
    main()
