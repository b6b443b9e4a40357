"""Makes a random KL1 program from a seed.

The programs are well typed and end, since every call spends fuel or walks down a list. Their goals are
shuffled, and some run at a lower priority, so inputs often come late; a few never come. They print as they
go, so their output shows the order in which goals ran as well as what they computed.
"""

import random
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from system.optimiser import built_ins

TYPES = ["int", "int", "int", "list", "list", "tree", "float", "vector", "string"]
VECTOR_SIZES = [3, 20]


@dataclass
class Signature:
    name: str
    inputs: list[str]
    outputs: list[str]
    prints: bool


@dataclass
class Clause:
    """A clause in the making: its goals, and the variables that will have a value of each type."""

    known: dict[str, list[str]] = field(default_factory=lambda: {kind: [] for kind in TYPES})
    guards: list[str] = field(default_factory=list)
    goals: list[str] = field(default_factory=list)
    variables: int = 0

    def fresh(self) -> str:
        self.variables += 1
        return f"V{self.variables}"

    def given(self, kind: str) -> str:
        name = self.fresh()
        self.known[kind].append(name)
        return name


def top_level_goals(text: str) -> list[str]:
    goals, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            goals.append("")
        else:
            goals[-1] += character
    return [goal.strip() for goal in goals]


class Generator:
    def __init__(self, seed: int, predicates: int) -> None:
        self.random = random.Random(seed)
        self.vector_size = self.random.choice(VECTOR_SIZES)
        self.starves = self.chance(0.3)
        self.signatures = [self.signature(index) for index in range(predicates)]

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def signature(self, index: int) -> Signature:
        def some(least: int, most: int) -> list[str]:
            return self.random.choices(TYPES, k=self.random.randint(least, most))

        return Signature(f"p{index}", some(1, 4), some(1, 3), self.chance(0.3))

    def literal(self, kind: str) -> str:
        small = self.random.randint
        return {
            "int": str(self.random.choice([small(-3, 9), small(0, 3), 2**59 - 1])),
            "float": f"{small(0, 40) / 8}",
            "list": str([small(0, 9) for _ in range(small(0, 5))]),
            "tree": self.random.choice(["leaf", "node(leaf, 1, leaf)", "node(node(leaf, 2, leaf), 3, leaf)"]),
            "string": self.random.choice(['""', '"ab"', '"ba"', '"abc"', f'"{"long " * 14}"']),
            "vector": "{" + ", ".join(str(small(0, 9)) for _ in range(self.vector_size)) + "}",
        }[kind]

    def value(self, clause: Clause, kind: str) -> str:
        if self.starves and self.chance(0.004):
            return clause.fresh()
        if clause.known[kind] and self.chance(0.85):
            return self.random.choice(clause.known[kind][-4:])
        return self.literal(kind)

    def term(self, clause: Clause, kind: str) -> str:
        if kind == "list" and self.chance(0.6):
            return f"[{self.value(clause, 'int')}|{self.term(clause, kind)}]"
        if kind == "tree" and self.chance(0.5):
            return f"node({self.value(clause, kind)}, {self.value(clause, 'int')}, {self.term(clause, kind)})"
        return self.value(clause, kind)

    def integer(self, clause: Clause, depth: int) -> str:
        if depth == 0:
            return f"({self.value(clause, 'int')})"
        left, right = self.integer(clause, depth - 1), self.integer(clause, self.random.randrange(depth))
        if self.chance(0.1):
            return f"int({self.real(clause, 1)})"
        operator = self.random.choice(["+", "+", "-", "*", "/\\", "\\/", "xor", "<<", ">>", "/", "mod"])
        if operator in ("/", "mod"):
            right = f"({right} \\/ 1)"
        return f"({left} {operator} {right})"

    def real(self, clause: Clause, depth: int) -> str:
        if depth == 0:
            return self.value(clause, "float")
        if self.chance(0.2):
            return f"float(({self.value(clause, 'int')}) mod 100)"
        if self.chance(0.3):
            return f"sin({self.real(clause, depth - 1)})"
        return f"({self.real(clause, depth - 1)} {self.random.choice('+-')} {self.real(clause, 0)} * 0.5)"

    def index(self, clause: Clause) -> str:
        size = self.vector_size
        return self.produce(
            clause, "int", lambda out: f"{out} := ({self.integer(clause, 0)} /\\ 1023) mod {size}"
        )

    @staticmethod
    def produce(clause: Clause, kind: str, goal: Callable[[str], str]) -> str:
        name = clause.fresh()
        clause.goals.append(goal(name))
        clause.known[kind].append(name)
        return name

    def fill(self, clause: Clause, template: str, out: str = "") -> str:
        """Gives a template of `built_ins` its inputs and variables of its own."""
        names = defaultdict(clause.fresh, Out=out)
        renamed = re.sub(r"\b[A-Z][a-z]*\b", lambda name: names[name[0]], template)
        return re.sub(r"<([a-z]+)>", lambda kind: self.value(clause, kind[1]), renamed)

    def built_in(self, clause: Clause, kind: str) -> str:
        """The goals are apart, so that shuffling makes their inputs late."""
        out = clause.fresh()
        goals = self.fill(clause, self.random.choice(built_ins.GOALS[kind]), out)
        clause.goals += top_level_goals(goals)
        clause.known[kind].append(out)
        return out

    def compute(self, clause: Clause, kind: str) -> str:
        if self.chance(0.4):
            return self.built_in(clause, kind)

        def goal(out: str) -> str:
            if kind == "int" and self.chance(0.2):
                return f"vector_element({self.value(clause, 'vector')}, {self.index(clause)}, {out})"
            if kind == "int":
                return f"{out} := {self.integer(clause, self.random.randint(1, 2))}"
            if kind == "float":
                return f"{out} $:= {self.real(clause, 2)}"
            if kind == "vector":
                vector, index, new = self.value(clause, kind), self.index(clause), self.value(clause, "int")
                old = f"{clause.given('int')}, " if self.chance(0.4) else ""
                return f"set_vector_element({vector}, {index}, {old}{new}, {out})"
            sides = [out, self.term(clause, kind)]
            self.random.shuffle(sides)
            return " = ".join(sides)

        def conditional(out: str) -> str:
            test = self.whole_guard(clause)
            first, second = self.term(clause, kind), self.term(clause, kind)
            return f"( {test} -> {out} = {first} ; otherwise ; true -> {out} = {second} )"

        return self.produce(clause, kind, conditional if self.chance(0.12) else goal)

    def guard(self, clause: Clause) -> str:
        if self.chance(0.25):
            return self.fill(clause, self.random.choice(built_ins.GUARDS))
        if self.chance(0.15):
            return f"( {self.guard(clause)} ; {self.guard(clause)} )"
        if self.chance(0.15):
            return f"{self.real(clause, 0)} {self.random.choice(['$<', '$>='])} {self.real(clause, 0)}"
        if self.chance(0.2):
            kind = self.random.choice(["list", "tree", "int"])
            relation = self.random.choice(["@<", "@>=", "="])
            return f"{self.value(clause, kind)} {relation} {self.value(clause, kind)}"
        relation = self.random.choice(["<", ">=", "=:=", "=<"])
        return f"{self.integer(clause, 1)} {relation} {self.integer(clause, 0)}"

    def whole_guard(self, clause: Clause) -> str:
        """A guard may use only what the head has, so it has no input that never comes."""
        starves, self.starves = self.starves, False
        guard = self.guard(clause)
        self.starves = starves
        return guard

    def call(
        self, clause: Clause, callee: Signature, fuel: str, outputs: list[str] | None = None
    ) -> list[str]:
        inputs = [
            self.term(clause, kind) if self.chance(0.2) else self.value(clause, kind)
            for kind in callee.inputs
        ]
        outputs = outputs or [clause.fresh() for _ in callee.outputs]
        pragma = f"@lower_priority({self.random.randint(1, 40)})" if self.chance(0.05) else ""
        clause.goals.append(f"{callee.name}({', '.join([fuel, *inputs, *outputs])}){pragma}")
        for kind, name in zip(callee.outputs, outputs):
            clause.known[kind].append(name)
        return outputs

    def pattern(self, clause: Clause, kind: str) -> str:
        if kind == "list" and self.chance(0.6):
            return f"[{clause.given('int')}|{clause.given(kind)}]" if self.chance(0.8) else "[]"
        if kind == "tree" and self.chance(0.6):
            return f"node({clause.given(kind)}, {clause.given('int')}, {clause.given(kind)})"
        return str(self.random.randint(0, 2)) if kind == "int" and self.chance(0.1) else clause.given(kind)

    def clause(self, own: Signature, recurses: bool, selects: bool) -> str:
        clause = Clause()
        head = [self.pattern(clause, kind) if selects else clause.given(kind) for kind in own.inputs]
        outputs = [clause.fresh() for _ in own.outputs]
        clause.guards = [self.whole_guard(clause) for _ in range(self.random.randint(0, 1) if selects else 0)]
        if recurses:
            clause.guards += ["Fuel > 0", "Less := Fuel - 1"]
        for _ in range(self.random.randint(0, 4)):
            self.compute(clause, self.random.choice(TYPES))
        callees = [other for other in self.signatures if own.prints or not other.prints]
        if recurses and self.chance(0.5):
            self.call(clause, self.random.choice(callees), "Less")
        if own.prints and self.chance(0.6):
            clause.goals.append(f"show({own.name}, {self.value(clause, self.random.choice(TYPES))})")
        passed = [recurses and self.chance(0.4) for _ in outputs]
        if recurses:
            self.call(
                clause, own, "Less", [out if on else clause.fresh() for out, on in zip(outputs, passed)]
            )
        last = clause.goals.pop() if recurses else None
        for kind, out, on in zip(own.outputs, outputs, passed):
            if not on:
                clause.goals.append(f"{out} = {self.term(clause, kind)}")
        clause.goals += [last] if last else []
        if self.chance(0.3):
            self.random.shuffle(clause.goals)
        guard = ", ".join(clause.guards or ["true"])
        return (
            f"{own.name}({', '.join(['Fuel', *head, *outputs])}) :- {guard} |\n    {', '.join(clause.goals)}."
        )

    def predicate(self, own: Signature) -> str:
        clauses = [self.clause(own, True, True) for _ in range(self.random.randint(1, 3))]
        return "\n".join([*clauses, "otherwise.", self.clause(own, False, False)])

    def trial(self, number: int) -> str:
        clause = Clause()
        for callee in self.random.sample(self.signatures, 3):
            for out in self.call(clause, callee, str(self.random.randint(1, 7))):
                clause.goals.append(f"show({number}, {out})")
        if self.chance(0.5):
            self.random.shuffle(clause.goals)
        return f"trial{number} :- {', '.join(clause.goals)}."

    def program(self) -> str:
        trials = range(len(self.signatures))
        return "\n".join(
            [
                ":- module main.",
                f"main :- {', '.join(f'trial{number}' for number in trials)}.",
                "show(Label, X) :- hash(X, Hash) | builtin:print(Label - Hash).",
                built_ins.SUPPORT,
                *map(self.trial, trials),
                *map(self.predicate, self.signatures),
                "",
            ]
        )


def generate(seed: int, predicates: int = 6) -> str:
    return Generator(seed, predicates).program()


if __name__ == "__main__":
    print(generate(int(sys.argv[1])), end="")
