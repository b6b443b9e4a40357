"""What the experiments share: building and running their programs, and writing results as CSV and SVG."""

import csv
import json
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.paths import ROOT
from harness.sandbox import Command, Result, Sandbox
from measure.bench.kernels import must_succeed

FOLDER = Path(__file__).parent
EXAMPLES = ROOT / "examples"
Row = Sequence[str | float]


def printed(name: str) -> list[dict[str, str]]:
    """The rows of a table as its paper has it."""
    with (FOLDER / "printed" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def print_table(cells: Sequence[Sequence[str]]) -> None:
    lines = [f"| {' | '.join(line)} |" for line in cells]
    print(lines[0], "|---" + "|--:" * (len(cells[0]) - 1) + "|", *lines[1:], "", sep="\n", flush=True)


@dataclass
class Lab:
    box: Sandbox
    kl1c: Path
    klic: Path | None
    output: Path

    def build(self, name: str, *others: Path, output: str = "") -> str:
        sources = [self.box.copy(path) for path in (FOLDER / f"{name}.kl1", FOLDER / "clock.kl1", *others)]
        program = output or name
        if not (self.box.work / program).exists():
            must_succeed(self.box, [self.kl1c, "-o", program, *sources])
        return f"./{program}"

    def build_example(self, name: str, *sources: Path) -> str:
        if not (self.box.work / name).exists():
            must_succeed(self.box, [self.kl1c, "-o", name, *sources, EXAMPLES / "command.kl1"])
        return f"./{name}"

    def model(self, name: str, *arguments: str | float) -> str:
        """Runs one of the programs in `models`, which are built beside kl1c."""
        return must_succeed(self.box, [self.kl1c.with_name(name), *map(str, arguments)])

    def figures(self, name: str, *arguments: str | float) -> dict[str, float]:
        lines = (line.rpartition(" ") for line in self.model(name, *arguments).splitlines())
        return {label: float(figure) for label, _, figure in lines}

    def run(self, command: Command, plan: str) -> Result:
        result = self.box.run(command, f"{plan}.\n".encode())
        if result.status != 0:
            sys.exit(f"{' '.join(map(str, command))} failed on {plan[:100]}:\n{result.stderr}")
        return result

    def number(self, command: Command, plan: str) -> int:
        return int(self.run(command, plan).stdout)

    def stats(self, command: Command, plan: str) -> Any:
        return json.loads(self.run([*command, "--stats=json"], plan).stderr)

    def table(self, name: str, heading: Sequence[str], rows: Sequence[Row], is_shown: bool = True) -> None:
        cells = [
            heading,
            *([f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows),
        ]
        with (self.output / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(cells)
        if is_shown:
            print_table(cells)

    def plot(self, name: str, title: str, unit: str, columns: int, style: str = "lines") -> None:
        """Draws a table's later columns against its first. The style is lines, log-lines, log-y or bars."""
        using = "i:xtic(1) with histograms" if style == "bars" else "1:i with linespoints linewidth 2"
        lines = (self.output / f"{name}.csv").read_text().splitlines()
        x_label = lines[0].split(",")[0]
        script = [
            'set terminal svg size 720,420 font "sans-serif,12" background "white" noenhanced',
            'set datafile separator ","; set key autotitle columnhead below',
            "set grid ytics; set yrange [0:*]",
            "set style fill solid 0.7" if style == "bars" else f'set xlabel "{x_label}"',
            "set logscale xy 2; set yrange [0.5:*]" if style == "log-lines" else "",
            "set logscale y; set yrange [*:*]" if style == "log-y" else "",
            "set xtics rotate by -45" if style == "bars" and len(lines) > 5 else "",
            f'set title "{title}"; set ylabel "{unit}"',
            f'plot for [i=2:{columns + 1}] "data.csv" using {using}',
        ]
        shutil.copyfile(self.output / f"{name}.csv", self.box.work / "data.csv")
        drawn = self.box.run(["gnuplot"], "\n".join([*script, ""]).encode())
        if drawn.status != 0:
            sys.exit(f"gnuplot failed:\n{drawn.stderr}")
        (self.output / f"{name}.svg").write_text(drawn.stdout)
