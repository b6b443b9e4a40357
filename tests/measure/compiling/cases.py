"""Programs that are large in one way each, with what they must print."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

HEADER = ":- module main.\n"


@dataclass(frozen=True)
class Program:
    source: str
    output: str = ""
    error: str = ""  # If set, the compiler must refuse the program with these words.


@dataclass(frozen=True)
class Case:
    name: str
    size: int
    make: Callable[[int], Program]
    most: int | None = None  # Where one of the compiler's stated limits stops it growing.


def printing(goals: str, output: object, clauses: Iterable[str], between: str = "\n") -> Program:
    """The goals bind R."""
    return Program(f"{HEADER}main :- {goals}, builtin:print(R).\n{between.join(clauses)}\n", f"{output}\n")


def arguments_of(key: str, index: int) -> str:
    return key.format(index=index, high=index // 100, low=index % 100)


def keyed(key: str, between: str, size: int) -> Program:
    clauses = (f"p({arguments_of(key, index)}, R) :- R = v{index}." for index in range(size))
    return printing(f"p({arguments_of(key, size - 2)}, R)", f"v{size - 2}", clauses, between)


def ranges(between: str, size: int) -> Program:
    clauses = (f"p(X, R) :- X >= {10 * i}, X < {10 * i + 10} | R = v{i}." for i in range(size))
    return printing(f"p({10 * size - 15}, R)", f"v{size - 2}", clauses, between)


def several_outputs(size: int) -> Program:
    clauses = (f'p({i}, A, B, C) :- A = a{i}, B = "b{i}", C = c({i}, [{i}.5|A]).' for i in range(size))
    return printing("p(7, A, B, c(C, _)), R = [A, B, C]", '[a7,"b7",7]', clauses)


def one_callee(size: int) -> Program:
    clauses = [f"p({i}, X, R) :- Y := X + {i}, q(Y, a{i}, R)." for i in range(size)]
    return printing("p(7, 1, R)", "f(8,a7)", [*clauses, "q(Y, A, R) :- R = f(Y, A)."])


def many_callees(size: int) -> Program:
    clauses = [f"p({i}, R) :- q{i % (size // 10)}({i}, R)." for i in range(size)]
    return printing("p(7, R)", 7, clauses + [f"q{i}(X, R) :- R = X." for i in range(size // 10)])


def no_table(between: str, size: int) -> Program:
    """Neighbours differ in more than their constants."""
    heads = ["p({0}, _, R) :-", "p(f{0}(X), _, R) :- X > 0 |", "p(a{0}, [_|_], R) :-"]
    clauses = (f"{heads[i % 3].format(i)} R = v{i}." for i in range(size))
    last = (size - 1) // 3 * 3
    return printing(f"p({last}, [], R)", f"v{last}", clauses, between)


def list_pattern(size: int) -> Program:
    pattern = ", ".join(f"X{i}" for i in range(size))
    numbers = ", ".join(map(str, range(size)))
    clause = f"p([{pattern}], V) :- V = {{{pattern}}}."
    return printing(f"p([{numbers}], V), vector_element(V, 7, R)", 7, [clause])


def chain(order: Callable[[list[str]], Iterable[str]], size: int) -> Program:
    clauses = [f"p{i}(X, R) :- Y := X + 1, p{i + 1}(Y, R)." for i in range(size)]
    return printing("p0(0, R)", size, order([*clauses, f"p{size}(X, R) :- R = X."]))


def modules(size: int) -> Program:
    clauses = [f":- module m{i}.\np(X, R) :- Y := X + 1, m{i + 1}:p(Y, R)." for i in range(size)]
    return printing("m0:p(0, R)", size, [*clauses, f":- module m{size}.\np(X, R) :- R = X."])


def long_body(step: str, size: int) -> Program:
    goals = ", ".join(step.format(old=f"X{i}", new=f"X{i + 1}") for i in range(size))
    return printing("p(0, R)", size, [f"p(X0, R) :- {goals}, R = X{size}.", "next(X, Y) :- Y := X + 1."])


def long_conditional(size: int) -> Program:
    branches = " ; ".join(f"X =:= {i} -> R = v{i}" for i in range(size))
    return printing(f"p({size - 2}, R)", f"v{size - 2}", [f"p(X, R) :- ( {branches} )."])


def long_guard(size: int) -> Program:
    tests = ", ".join(f"X =\\= {i}" for i in range(size))
    return printing("p(-1, R)", "yes", [f"p(X, R) :- {tests} | R = yes."])


def chained_guard(size: int) -> Program:
    tests = ", ".join(f"X{i + 1} := X{i} + 1, X{i + 1} > 0" for i in range(size))
    return printing("p(0, R)", size, [f"p(X0, R) :- {tests} | R = X{size}."])


def alternatives(size: int) -> Program:
    tests = " ; ".join(f"X = a{i}" for i in range(size))
    return printing("p(a7, R)", "yes", [f"p(X, R) :- ( {tests} ) | R = yes."])


def undefined_calls(size: int) -> Program:
    clauses = "".join(f"defined{i} :- missing{i}.\n" for i in range(size))
    return Program(f"{HEADER}main.\n{clauses}", error="undefined predicate")


def doubling_names(size: int) -> Program:
    names = "".join(f":- with((A{i + 1} = f(A{i}, A{i}))).\n" for i in range(size))
    return Program(f"{HEADER}:- with((A0 = a)).\n{names}main :- builtin:print(A{size}).\n", error="at most")


KEYS = {
    "integers": "{index}",
    "atoms": "k{index}",
    "strings": '"k{index}"',
    "two arguments": "k{high}, {low}",
    "a compound": "k({high}, a{low})",
}
SEPARATORS = {"": "\n", ", otherwise": "\notherwise.\n"}
CASES = [
    *(
        Case(f"facts by {title}{suffix}", 10_000, partial(keyed, key, between))
        for title, key in KEYS.items()
        for suffix, between in SEPARATORS.items()
    ),
    *(
        Case(f"facts by ranges{suffix}", 10_000, partial(ranges, between))
        for suffix, between in SEPARATORS.items()
    ),
    Case("facts with three outputs", 10_000, several_outputs),
    Case("clauses that call one predicate", 10_000, one_callee),
    Case("clauses that call many predicates", 10_000, many_callees),
    *(
        Case(f"clauses that make no table{suffix}", 10_000, partial(no_table, between))
        for suffix, between in SEPARATORS.items()
    ),
    Case("variables in a list pattern", 2_000, list_pattern, most=4_990),
    Case("predicates, callers first", 8_000, partial(chain, iter)),
    Case("predicates, callees first", 8_000, partial(chain, reversed)),
    Case("modules", 8_000, modules),
    Case("calls in a body", 990, partial(long_body, "next({old}, {new})")),
    Case("sums in a body", 990, partial(long_body, "{new} := {old} + 1")),
    Case("conditionals in a body", 990, partial(long_body, "( {old} >= 0 -> {new} := {old} + 1 )")),
    Case("branches of a conditional", 990, long_conditional),
    Case("tests in a guard", 990, long_guard),
    Case("sums in a guard", 490, chained_guard),
    Case("alternatives in a guard", 400, alternatives),
    Case("undefined calls", 8_000, undefined_calls),
    Case("names that double", 40, doubling_names),
]
