"""Reads the sweep's rows from the files in rows/. The README beside the benchmarks has their notation."""

import re
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).with_name("rows")
INPUTS = FOLDER / "inputs.txt"
OMITTED = FOLDER / "omitted.txt"

_KEY = re.compile(r"\s(guard|body|use|late|with|per|varies|alone|make|end|why):\s")
_SCALES = {"k": 1_000, "M": 1_000_000}


@dataclass(frozen=True)
class Input:
    """A variable that any row may name, with the goals that make it and those that finish with it."""

    name: str
    make: str
    end: str = ""


@dataclass(frozen=True)
class Row:
    name: str
    turns: int
    guard: str = ""
    body: str = ""
    use: str = ""
    late: str = ""
    helpers: str = ""
    operations_per_turn: int = 1
    varies: bool = False
    # KLIC cannot run it.
    alone: bool = False


def _records(path: Path) -> list[tuple[str, dict[str, str]]]:
    """The heading and the fields of each record. An indented line continues the one above."""
    text = re.sub(r"(?m)^#.*", "", path.read_text())
    records = []
    for record in re.split(r"\n(?=\S)", text):
        heading, *rest = _KEY.split(" ".join(record.split()))
        if heading:
            records.append((heading, dict(zip(rest[::2], rest[1::2]))))
    return records


def _number(text: str) -> int:
    return round(float(text[:-1]) * _SCALES[text[-1]]) if text[-1] in _SCALES else int(text)


def _rows_in(path: Path) -> list[Row]:
    rows = []
    for heading, fields in _records(path):
        ready, late, name = heading.split(maxsplit=2)
        if (late == "-") == ("late" in fields):
            raise ValueError(f"{path.name}: {name}: a second count and `late:` go together")
        for title, turns, late_input in ((name, ready, ""), (f"{name}, late", late, fields.get("late", ""))):
            if turns != "-":
                rows.append(
                    Row(
                        title,
                        _number(turns),
                        guard=fields.get("guard", ""),
                        body=fields.get("body", ""),
                        use=fields.get("use", ""),
                        late=late_input,
                        helpers=fields.get("with", ""),
                        operations_per_turn=int(fields.get("per", 1)),
                        varies="varies" in fields,
                        alone="alone" in fields,
                    )
                )
    return rows


def read_rows() -> dict[str, list[Row]]:
    """The rows of each file."""
    paths = sorted(set(FOLDER.glob("*.txt")) - {INPUTS, OMITTED})
    return {path.stem: _rows_in(path) for path in paths}


def read_inputs() -> list[Input]:
    return [Input(name, fields["make"], fields.get("end", "")) for name, fields in _records(INPUTS)]


def read_omitted() -> dict[str, str]:
    """The entries of the manual's index that have no row, each with the reason."""
    return {name: fields["why"] for name, fields in _records(OMITTED)}
