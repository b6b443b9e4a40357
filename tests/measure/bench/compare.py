"""The measurements beyond the twelve benchmarks: other languages, start-up, memory, growth and nodes.

Given KLIC's driver and a folder of programs from outside the project, it also times those beside KLIC.
"""

import argparse
import shutil
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harness.folder import Entry, programs_in
from harness.program import Program
from harness.sandbox import Command, Sandbox, executable, sandbox
from measure.bench.nodes import node_tables
from measure.bench.kernels import FOLDER, KLIC_HEAPS, must_succeed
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


def from_scratch(klic: Path, source: str, then: str = "") -> Command:
    """KLIC would skip the files that it has already compiled."""
    script = 'rm -f ./*.c ./*.o ./*.h ./*.ext klic.db && "$0" -O2 -n -o theirs "$1" >&2' + then
    return ["sh", "-c", script, klic, source]


@dataclass
class Comparisons:
    kl1c: Path
    klic: Path | None
    outside: list[Entry]
    outside_runs: int = RUNS

    def build(self, box: Sandbox, *sources: str, name: str = "ours") -> Command:
        must_succeed(box, [self.kl1c, "-o", name, *sources])
        return [f"./{name}"]

    def beside_klic(self, box: Sandbox, program: Program) -> list[Measure]:
        """Our time, and KLIC's with the heap that suits it best."""
        assert self.klic
        sources = [box.copy(source) for source in program.sources]
        must_succeed(box, [self.klic, "-O2", "-n", "-o", "theirs", *sources])
        launches: list[Command] = [[*self.build(box, *sources), "--"]]
        launches += [["./theirs", *heap] for heap in KLIC_HEAPS]
        # The data comes afterwards, or KLIC might reuse an old object file in it.
        for path in program.data_files:
            box.copy(path)
        commands = [[*launch, *program.arguments] for launch in launches]
        ours, *theirs = race(box, commands, self.outside_runs, stdin=program.stdin)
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
        if not self.outside:
            return
        yield "| Outside program | Ours | KLIC | KLIC / ours | Ours (MB) | KLIC (MB) |"
        yield "|---|--:|--:|--:|--:|--:|"
        ratios = []
        for entry in self.outside:
            with sandbox() as box:
                ours, theirs = self.beside_klic(box, entry.load())
                ratios.append(theirs.seconds / ours.seconds)
                memory = f" {ours.megabytes:.1f} | {theirs.megabytes:.1f} |"
                yield ratio_row(f"`{entry.name}`", ours, theirs) + memory
        yield f"| geometric mean | | | {statistics.geometric_mean(ratios):.2f} | | |"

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
    parser.add_argument("--outside", type=programs_in, default=[], help="a folder of programs to time")
    parser.add_argument("tables", nargs="*", help=f"some of: {' '.join(tables)}")
    arguments = parser.parse_args()
    if unknown := sorted(set(arguments.tables) - set(tables)):
        parser.error(f"no such table: {' '.join(unknown)}")
    if arguments.outside and not arguments.klic:
        parser.error("outside programs are timed beside KLIC: name it with KLIC=path/to/klic")
    if "untuned" in arguments.tables and not arguments.outside:
        parser.error("the table untuned times a folder of programs: name it with OUTSIDE=folder")
    for name in arguments.tables or tables:
        for row in tables[name](Comparisons(arguments.kl1c, arguments.klic, arguments.outside)):
            print(row, flush=True)
        print()


if __name__ == "__main__":
    main()
