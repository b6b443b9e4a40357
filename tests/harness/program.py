"""A program test: its source, the `%!` lines that head it, and the files beside it."""

import shlex
from dataclasses import dataclass, field
from pathlib import Path

from harness.sandbox import Result, decode

SKIPPABLE = ("jit", "O0", "collect-always", "simulation", "mpi")


@dataclass
class Program:
    sources: list[Path]
    expected: Result
    stdin: bytes = b""
    arguments: list[str] = field(default_factory=list)
    option_sets: list[list[str]] = field(default_factory=lambda: [[]])
    skipped: set[str] = field(default_factory=set)
    compiler_options: list[str] = field(default_factory=list)
    # Copied beside the sources, for the program to read.
    data_files: list[Path] = field(default_factory=list)
    # A program from outside the project may leave files behind, and print unbound variables on stdout.
    tolerant: bool = False


def _directives(source: Path) -> list[tuple[str, list[str]]]:
    found = []
    for line in decode(source.read_bytes()).removeprefix("\ufeff").split("\n"):
        if line.startswith("%!"):
            name, _, words = line[2:].partition(":")
            found.append((name.strip(), shlex.split(words)))
    return found


def _beside(source: Path, suffix: str) -> bytes:
    path = source.with_suffix(suffix)
    return path.read_bytes() if path.exists() else b""


def read(source: Path, namesake: Path | None = None) -> Program:
    """Reads a program, and the files beside it or beside `namesake`.

    A misspelt directive is a ValueError, since it would weaken the test unseen.
    """
    status = 0
    sources = [source]
    arguments: list[str] = []
    option_sets = []
    skipped: set[str] = set()
    for name, words in _directives(source):
        if name == "status" and len(words) == 1:
            status = int(words[0])
        elif name == "args":
            arguments += words
        elif name == "with":
            sources += [source.parent / word for word in words]
        elif name == "options":
            option_sets.append(words)
        elif name == "skip" and set(words) <= set(SKIPPABLE) - {"jit"}:
            skipped.update(words)
        else:
            raise ValueError(f"{source}: cannot understand `%! {name}: {shlex.join(words)}`")
    namesake = namesake or source
    expected = Result(status, decode(_beside(namesake, ".out")), decode(_beside(namesake, ".err")))
    return Program(sources, expected, _beside(namesake, ".in"), arguments, option_sets or [[]], skipped)


def load(source: Path) -> Program:
    """Reads a program test, which must expect something."""
    program = read(source)
    if program.expected == Result(0):
        raise ValueError(f"{source}: expects no output, no message and no failure, so it checks nothing")
    return program
