"""Reads the rows of the growth benchmark, and builds their programs."""

from dataclasses import dataclass
from pathlib import Path

from harness.sandbox import Command, Sandbox
from measure.bench.kernels import must_succeed

FOLDER = Path(__file__).parent
MARK = "%="
RIGHT = "right\n"


@dataclass(frozen=True)
class Row:
    """A line such as `%= 100000 cached read -p 2`: a size, words that pick a clause, and run options."""

    program: str
    size: int
    words: tuple[str, ...]
    options: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.program}: {' '.join(self.words + self.options)}"

    def command(self, size: int) -> Command:
        return [f"./{self.program}", *self.options, "--", str(size), *self.words]


def parse(program: str, line: str) -> Row:
    size, *rest = line.removeprefix(MARK).split()
    first_option = next((index for index, word in enumerate(rest) if word.startswith("-")), len(rest))
    return Row(program, int(size), tuple(rest[:first_option]), tuple(rest[first_option:]))


def read_rows() -> list[Row]:
    return [
        parse(source.stem, line)
        for source in sorted(FOLDER.glob("rows/*.kl1"))
        for line in source.read_text().splitlines()
        if line.startswith(MARK)
    ]


def build(box: Sandbox, kl1c: Path, program: str) -> None:
    """Leaves the executable in the sandbox, unless it is there."""
    if not (box.work / program).exists():
        must_succeed(box, [kl1c, "-o", program, FOLDER / "driver.kl1", FOLDER / "rows" / f"{program}.kl1"])
