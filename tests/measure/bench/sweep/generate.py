"""Writes the sweep's rows as KL1 programs, each of which takes a row's number and a count of turns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from measure.bench.sweep.table import Input, Row, read_inputs, read_rows

ROWS_PER_PROGRAM = 24

_MAIN = """\
:- module main.
main :- unix:argv(Words), begin(Words).
begin([Row, Turns]) :- number(Row, 0, 0, K), number(Turns, 0, 0, N), row(K, N).
number(Text, At, N0, N) :- string_element(Text, At, C), N1 := N0 * 10 + C - 48, Next := At + 1 |
    number(Text, Next, N1, N).
otherwise.
number(_, _, N0, N) :- N = N0.
% The index is 0, but no compiler can tell, and so none knows anything of the inputs.
hide(N, Term, Hidden) :- K := N >> 50 | new_vector(V, [Term, 0]), vector_element(V, K, Hidden).
report(Sums) :- io:outstream([print(Sums), nl]).
conceal(Sum, Shown) :- Sum =:= 1 | Shown = one.
conceal(Sum, Shown) :- Sum =\\= 1 | Shown = varies.
step(X, Y) :- Z := X + 1 | Y = Z.
"""


@dataclass(frozen=True)
class Program:
    name: str
    rows: Sequence[Row]
    source: str


def _variables(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\b[A-Z]\w*", text)))


def _join(*parts: str) -> str:
    return ", ".join(part for part in parts if part)


def _clause(head: str, guard: str, body: str) -> str:
    return f"{head} :- {guard} |\n    {body}." if guard else f"{head} :- {body}."


def _carried(inputs: Sequence[Input], named: Sequence[str]) -> tuple[list[str], list[str]]:
    """The loop's arguments in this turn and in the next."""
    now: list[str] = []
    then: list[str] = []
    for each in inputs:
        name, updated, other = each.name, f"{each.name}1", f"{each.name}2"
        if updated in named:
            now.append(name)
            then.append(updated)
        elif other in _variables(each.make):
            # Two values change places, so that the operation cannot be lifted out of the loop.
            now += [name, other]
            then += [other, name]
        else:
            now.append(name)
            then.append(name)
    return now, then


def _turn(row: Row, now: Sequence[str], then: Sequence[str]) -> list[str]:
    """The clauses that do the operation once, and add its result R to the checksum."""
    guard, body, use = row.guard, row.body, row.use
    has_result = "R" in _variables(_join(guard, body, use))
    add = f"Sum1 := (Sum + {'R' if has_result else '1'}) xor J"
    head, again = f"loop({_join('I, Sum', *now)})", f"loop({_join('J, Sum1', *then)})"
    count = "I > 0, J := I - 1"
    clauses = []
    if row.late and guard:
        # The guard gets a goal of its own, which is what suspends.
        known = [name for name in _variables(_join(guard, use)) if name in (*now, "I")]
        test = f"test({_join(*known, 'Result')})"
        clauses.append(_clause(test, _join(guard, use), f"Result = {'R' if has_result else '1'}"))
        guard, body, use = "", test, "integer(Result)"
        add = "Sum1 := (Sum + Result) xor J"
    if row.late:
        body = re.sub(rf"\b{row.late}\b", "Late", body) + f", give({row.late}, Late)"
    if not body or not (use or has_result):
        return [_clause(head, _join(count, guard, use, add), _join(body, again)), *clauses]
    given = [*now, *_variables(_join(guard, body))]
    results = [name for name in _variables(_join(use, add)) if name in given]
    next_goal = f"use({_join(*dict.fromkeys(['J', 'Sum', *then, *results]))})"
    return [
        _clause(head, _join(count, guard), _join(body, next_goal)),
        _clause(next_goal, _join(use, add), again),
        *clauses,
    ]


def _module(name: str, row: Row, all_inputs: Sequence[Input]) -> str:
    named = _variables(_join(row.guard, row.body, row.use))
    inputs = [each for each in all_inputs if {each.name, f"{each.name}1"} & set(named)]
    now, then = _carried(inputs, named)
    packed = f"inputs({_join('N', *now)})"
    endings = _join(*(each.end for each in inputs))
    shown = [variable for variable in _variables(endings) if variable.endswith("End")]
    checksum = "main:conceal(Sum, Shown)" if row.varies else "Shown = Sum"
    report = f"main:report([{_join('Shown', *shown)}])"
    clauses = [
        _clause("run(N)", "", _join(*(each.make for each in inputs), f"main:hide(N, {packed}, T), start(T)")),
        _clause(f"start({packed})", "", f"loop({_join('N, 0', *now)})"),
        _clause(f"loop({_join('0, Sum', *now)})", "", _join(endings, checksum, report)),
        *_turn(row, now, then),
        *re.split(r"(?<=\.) ", row.helpers),
    ]
    if any("give(" in clause for clause in clauses):
        clauses.append("give(Value, Late) :- wait(Value) | Late = Value.")
    return "\n".join([f"\n% {row.name}", f":- module {name}.", *filter(None, clauses)]) + "\n"


def _source(rows: Sequence[Row], inputs: Sequence[Input]) -> str:
    # Each row is a module, so that its helpers are its own and a profile names it.
    names = ["_".join([f"r{number}", *re.findall("[a-z0-9]+", row.name)]) for number, row in enumerate(rows)]
    choices = "".join(f"row({number}, N) :- {name}:run(N).\n" for number, name in enumerate(names))
    return _MAIN + choices + "".join(_module(name, row, inputs) for name, row in zip(names, rows))


def programs() -> list[Program]:
    inputs = read_inputs()
    found = []
    for topic, rows in read_rows().items():
        for number, start in enumerate(range(0, len(rows), ROWS_PER_PROGRAM), 1):
            end = start + ROWS_PER_PROGRAM
            found.append(Program(f"{topic}{number}", rows[start:end], _source(rows[start:end], inputs)))
    return found
