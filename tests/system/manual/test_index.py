"""Every entry in the index of KLIC's manual has a program test that uses it. index.txt is the table."""

import re
import unittest
from dataclasses import dataclass
from pathlib import Path

from harness.paths import TESTS

TABLE = Path(__file__).with_name("index.txt")
PROGRAMS = TESTS / "programs"

# How many predicates, methods and messages chapter 3 of the manual defines.
ENTRY_COUNT = 208

_TOKEN = re.compile(
    r"""%.*|/\*(?s:.*?)\*/                  # comments
      | 0'\\?.|\d+'\w+                      # character codes, based numbers
      | "(?:\\(?s:.)|[^"\\])*"|'(?:\\(?s:.)|[^'\\])*'
      | \w+|[-+*/\\^<>=~:.?@\#$&`]+|\S""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Entry:
    kind: str
    owner: str
    name: str
    arity: int
    program: str


def read_table() -> list[Entry]:
    entries = []
    for line in TABLE.read_text().splitlines():
        if line and not line.startswith("#"):
            kind, owner, indicator, program = line.split()
            name, _, arity = indicator.rpartition("/")
            entries.append(Entry(kind, owner, name, int(arity), program))
    return entries


def tokens_of(source: str) -> list[str]:
    return [token for token in _TOKEN.findall(source) if not token.startswith(("%", "/*"))]


def arity_at(tokens: list[str], name: int) -> int:
    """The number of arguments after tokens[name], counting a guard method's `:Output`s."""
    if tokens[name + 1:name + 2] != ["("]:
        return 0
    arity, depth, position = 1, 1, name + 2
    while depth > 0:
        token = tokens[position]
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        arity += token == "," and depth == 1
        position += 1
    while tokens[position:position + 1] == [":"]:
        arity += 1
        position += 2
    return arity


def in_guard_at(tokens: list[str], position: int) -> bool:
    """Whether the goal at this position comes before a commit bar or a conditional's arrow."""
    depth = 0
    for token in tokens[position:]:
        if depth <= 0 and token in ("|", "->", ".", ";"):
            return token in ("|", "->")
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
    return False


def is_use(tokens: list[str], at: int, entry: Entry) -> bool:
    if entry.name == "NUMBER":
        return tokens[at][0].isdigit() and tokens[at + 1] == "," and tokens[at + 2] in ("fwrite", "fflush")
    if tokens[at] != entry.name:
        return False
    place, _, method = entry.kind.partition("-")
    if place in ("guard", "body") and in_guard_at(tokens, at) != (place == "guard"):
        return False
    if not entry.name[0].isalpha():
        return True
    found = (tokens[at - 2] if tokens[at - 1] == ":" else None, arity_at(tokens, at))
    if entry.kind == "new":
        return found == ("generic", entry.arity + 1) and tokens[at + 2] == entry.owner
    if entry.kind == "library":
        return found == (entry.owner, entry.arity)
    return found == ("generic" if method else None, entry.arity)


def uses(tokens: list[str], entry: Entry) -> bool:
    return any(is_use(tokens, at, entry) for at in range(len(tokens) - 1))


class Index(unittest.TestCase):
    def test_table_is_complete(self) -> None:
        entries = {(entry.kind, entry.owner, entry.name, entry.arity) for entry in read_table()}
        self.assertEqual(len(entries), ENTRY_COUNT)

    def test_each_program_uses_its_entries(self) -> None:
        for entry in read_table():
            with self.subTest(entry):
                source = (PROGRAMS / f"{entry.program}.kl1").read_text()
                self.assertTrue(uses(tokens_of(source), entry))

    def test_a_mere_mention_is_not_a_use(self) -> None:
        entry = Entry("guard", "builtin", "hash", 2, "")
        self.assertTrue(uses(tokens_of("p(X) :- hash(f(X, X), H) | q(H)."), entry))
        for body in ["% hash(X, H) |", '"hash(X, H)" | q.', "hash(X) | q.", "m:hash(X, H) |", "hash(X, H)."]:
            with self.subTest(body):
                self.assertFalse(uses(tokens_of("p(X) :- " + body), entry))
