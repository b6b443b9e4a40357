"""Finds the programs in a folder from outside the project. tests/README.md says what it may hold."""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from harness.program import Program, read
from harness.sandbox import decode

_OUTCOME_SUFFIXES = (".out", ".res", ".err")


@dataclass(frozen=True)
class Entry:
    """A program in the folder: one source, or a subfolder of them."""

    name: str
    # The first holds the `%!` lines.
    sources: list[Path]
    # The expected output and the input have this path, each with its own suffix.
    namesake: Path

    def has(self, *suffixes: str) -> bool:
        return any(self.namesake.with_suffix(suffix).is_file() for suffix in suffixes)

    def states_outcome(self) -> bool:
        return self.has(*_OUTCOME_SUFFIXES) or self.load().expected.status != 0

    def load(self) -> Program:
        program = read(self.sources[0], self.namesake)
        program.sources = list(dict.fromkeys(path.resolve() for path in [*program.sources, *self.sources]))
        if self.has(".res") and not self.has(".out"):
            stdout = decode(self.namesake.with_suffix(".res").read_bytes())
            program.expected = replace(program.expected, stdout=stdout)
        # Warnings count only if a file says what stderr holds.
        program.compiler_options = [] if self.has(".err") else ["-w"]
        program.data_files = [path for path in self.sources[0].parent.iterdir() if path.is_file()]
        program.tolerant = True
        return program


def _sources_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.kl1") if path.is_file())


def _subfolder_entry(folder: Path) -> Entry:
    """Its expected output is named after one of its sources or after itself, and is in it or beside it."""
    sources = sorted(_sources_in(folder), key=lambda path: (path.stem != folder.name, path.stem != "main"))
    name = f"{folder.name}.kl1"
    candidates = [Entry(folder.name, list(dict.fromkeys([path, *sources])), path) for path in sources]
    candidates += [Entry(folder.name, sources, place / name) for place in (folder, folder.parent)]
    with_outcome = [entry for entry in candidates if entry.has(*_OUTCOME_SUFFIXES)]
    with_input = [entry for entry in candidates if entry.has(".in")]
    return (with_outcome or with_input or candidates)[0]


def _libraries(entries: Iterable[Entry]) -> set[Path]:
    """The sources that `%! with:` lines name."""
    found: set[Path] = set()
    for entry in entries:
        try:
            found.update(path.resolve() for path in read(entry.sources[0]).sources[1:])
        except ValueError:
            continue  # `Entry.load` raises this again, and so only that program fails.
    return found


def programs_in(name: str) -> list[Entry]:
    """An `argparse` type for a folder, which must hold a program."""
    folder = Path(name).resolve()
    if not name or not folder.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder '{name}'")
    entries = [Entry(source.stem, [source], source) for source in _sources_in(folder)]
    entries += [_subfolder_entry(path) for path in sorted(folder.iterdir()) if _sources_in(path)]
    libraries = _libraries(entries)
    entries = [entry for entry in entries if entry.sources[0].resolve() not in libraries]
    if not entries:
        raise argparse.ArgumentTypeError(f"the folder '{name}' holds no program, such as NAME.kl1")
    return entries
