"""Random programs that put questions to a long run of clauses, and show when each is answered."""

import random
import re
import sys
from collections.abc import Callable

FLAT_KEYS = ["0", "1", "-7", "a", "b", "[]", '"a"', '"ab"', '""', "1.5", "0.0", "-0.0"]
STRUCTURES = ["f(%, %)", "[%|%]", "{%, %}", "f(g(%), %)", "h(%)", "{}"]
COLUMNS = ["flat", "term", "inner", "guard", "bound"]
RANGES = ["{0} >= {1}, {0} < {2}", "{1} < {0}, {2} >= {0}", "{0} =:= {1}", "{0} =< {2}, {0} > {1}, {0} > -9"]
BODIES = [
    "R = {constant}",
    "R = f({constant}, X, {number})",
    "R := {number} * 2 - {index}",
    "R $:= {number}.5 / 2.0",
    "pass({constant}, R)",
    "pass(g({index}, [X|{constant}]), R)@lower_priority({number})",
    "R = [A|B], A = {constant}, B = {index}",
    "( {number} > 20 -> R = big ; otherwise ; true -> R = small({index}) )",
]
SUPPORT = """
pass(X, R) :- R = X.
bind(V, Value) :- V = Value.
show(Name, R) :- wait(R) | builtin:print([Name, R]).
"""
Hide = Callable[[str], str]


class TableProgram:
    """Each column is a way to take an argument. Few keys and narrow ranges make for overlaps and misses."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.columns = self.random.choices(COLUMNS, k=self.random.randrange(3))
        self.columns.insert(self.random.randint(0, len(self.columns)), self.random.choice(["flat", "term"]))
        if self.random.random() < 0.4:
            self.columns = [*self.columns[1:], "range"]
        self.range = self.random.choice(RANGES)
        # The run may end well, in a deadlock, with no clause that matches, or in a body that fails.
        self.ending = self.random.choice(["well", "deadlock", "miss", "clash"])
        # -O0 has other words for a sum that cannot be bound.
        bodies = [body for body in BODIES if self.ending != "clash" or ":=" not in body]
        self.bodies = self.random.sample(bodies, self.random.choice([1, 1, 2, len(bodies)]))

    def key(self, column: str, hide: Hide = str) -> str:
        """`hide` may put a variable in place of any part."""
        if column == "range":
            return hide(str(self.random.randrange(-12, 310)) if self.random.random() < 0.9 else "a")
        if column in ("term", "guard") and self.random.random() < 0.7:
            form = self.random.choice(STRUCTURES)
            return hide(re.sub("%", lambda _: hide(self.random.choice("ab1")), form))
        key = hide(self.random.choice(FLAT_KEYS))
        return hide(f"k({key}, z)") if column == "inner" else key

    def clause(self, index: int) -> str:
        head, guard = [], []
        for number, column in enumerate(self.columns):
            name = f"V{number}"
            is_in_head = column in ("flat", "term", "inner")
            head.append(self.key(column).replace(", z)", ", _)") if is_in_head else name)
            if column == "guard":
                guard.append(f"{name} = {self.key(column)}")
            elif column == "bound":
                guard.append(f"wait({name})")
            elif column == "range":
                low = self.random.randrange(-10, 300)
                guard.append(self.range.format(name, low, low + self.random.randrange(-1, 12)))
        body = self.random.choice(self.bodies).format(
            index=index, number=self.random.randrange(1, 40), constant=self.key("term")
        )
        return f"p({', '.join(head)}, X, R) :- {', '.join(guard or ['true'])} | {body}."

    def odd_clause(self, name: str) -> str:
        head = (self.key(column) if self.random.random() < 0.5 else "_" for column in self.columns)
        return f"p({', '.join(head)}, x1, R) :- R = {name}."

    def clauses(self) -> list[str]:
        odds = self.random.choice([0, 0, 0.01, 1])
        lines = [self.odd_clause("early")] if self.random.random() < 0.3 else []
        for index in range(self.random.randrange(140, 300)):
            lines += ["otherwise."] if lines and self.random.random() < odds else []
            lines.append(self.clause(index))
        lines += [self.odd_clause("late")] if self.random.random() < 0.3 else []
        if self.ending != "miss":
            lines += ["otherwise."] if self.random.random() < 0.7 else []
            lines.append(f"p({'_, ' * len(self.columns)}_, R) :- R = none.")
        return lines

    def question(self, name: str) -> str:
        bindings: list[str] = []

        def hide(part: str) -> str:
            if self.random.random() < 0.8:
                return part
            bindings.append(f"bind(L{len(bindings)}, {part}), builtin:print(bound)")
            return f"L{len(bindings) - 1}"

        arguments = ", ".join(self.key(column, hide) for column in self.columns)
        self.random.shuffle(bindings)
        goals = [f"show({name}, R)", f"p({arguments}, x{self.random.randrange(3)}, R)"]
        goals += bindings[1:] if self.ending == "deadlock" else bindings
        return f"{name} :- {', '.join(goals)}."

    def text(self) -> str:
        names = [f"q{index}" for index in range(60)]
        questions = [self.question(name) for name in names]
        if self.ending == "clash":
            questions[-20:] = [line.replace(":- ", ":- R = other, ") for line in questions[-20:]]
        lines = [":- module main.", f"main :- {', '.join(names)}.", *questions, *self.clauses()]
        return "\n".join(lines) + SUPPORT


if __name__ == "__main__":
    print(TableProgram(int(sys.argv[1])).text())
