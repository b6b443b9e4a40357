"""Checks a refutation that mgtp has printed. It shares no code with the prover.

A term is a variable's name or a tuple (symbol, arguments...); a literal is (is_positive, atom).
"""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

Term = Any
Literal = tuple[bool, Term]
Clause = list[Literal]
Bindings = dict[str, Term]

TOKEN = re.compile(r"""\s+|%.*|/\*[\s\S]*?\*/|('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|!=|[-$]?\w+|.)""")
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "'+'": operator.add,
    "'-'": operator.sub,
    "'*'": operator.mul,
    "mod": lambda left, right: abs(left) % abs(right) * (-1 if left < 0 else 1),
    "'<'": operator.lt,
    "'>'": operator.gt,
    "'=<'": operator.le,
    "'>='": operator.ge,
    "'=:='": operator.eq,
    "':='": operator.eq,
    r"'=\\='": operator.ne,
}


class BadProof(Exception):
    pass


class Reader:
    def __init__(self, text: str) -> None:
        self.tokens = [token for token in TOKEN.findall(text) if token][::-1]

    def accept(self, token: str) -> bool:
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def terms(self, closer: str) -> list[Term]:
        parts = []
        while not self.accept(closer):
            parts.append(self.term())
            self.accept(",")
        return parts

    def term(self) -> Term:
        token = self.tokens.pop()
        if token == "[":
            return ("[", *self.terms("]"))
        if token[0].isupper():
            return token
        token = token[1:-1] if re.fullmatch(r"'[a-z]\w*'", token) else token
        return (token, *self.terms(")")) if self.accept("(") else (token,)

    def clause(self) -> Clause:
        is_bracketed = self.accept("(")
        literals: Clause = []
        while not literals or self.accept("|"):
            sign, atom = not self.accept("~"), self.term()
            if self.tokens[-1] in ("=", "!="):
                sign, atom = sign == (self.tokens.pop() == "="), ("=", atom, self.term())
            literals.append((sign, atom))
        if is_bracketed:
            self.accept(")")
        return [literal for literal in literals if literal != (True, ("$false",))]

    def statements(self) -> Iterator[tuple[str, Clause, Term]]:
        """The name, the clause and the source of each."""
        while self.tokens:
            _, _, name, _, _, _ = (self.tokens.pop() for _ in range(6))
            clause = self.clause()
            self.accept(",")
            source = self.terms(")")
            self.accept(".")
            yield name, clause, source[0] if source else None


def substitute(term: Term, value: Callable[[str], Term]) -> Term:
    return (
        value(term) if isinstance(term, str) else (term[0], *(substitute(part, value) for part in term[1:]))
    )


def apply(term: Term, bindings: Bindings) -> Term:
    return substitute(term, lambda name: apply(bindings[name], bindings) if name in bindings else name)


def occurs(name: str, term: Term) -> bool:
    return term == name if isinstance(term, str) else any(occurs(name, part) for part in term[1:])


def unify(left: Term, right: Term, bindings: Bindings) -> Bindings | None:
    left, right = apply(left, bindings), apply(right, bindings)
    if left == right:
        return bindings
    if isinstance(left, str) or isinstance(right, str):
        name, value = (left, right) if isinstance(left, str) else (right, left)
        return None if occurs(name, value) else {**bindings, name: value}
    result: Bindings | None = bindings if (left[0], len(left)) == (right[0], len(right)) else None
    for pair in zip(left[1:], right[1:]):
        result = None if result is None else unify(pair[0], pair[1], result)
    return result


def evaluate(term: Term) -> int:
    return OPERATORS[term[0]](*map(evaluate, term[1:])) if len(term) > 1 else int(term[0])


def guards_hold(guards: Sequence[Term], bindings: Bindings) -> bool:
    for guard in guards:
        if guard[0] == "':='" and isinstance(result := apply(guard[1], bindings), str):
            bindings = {**bindings, result: (str(evaluate(apply(guard[2], bindings))),)}
    return all(evaluate(apply(guard, bindings)) for guard in guards)


def falsify(clause: Clause, units: Clause, guards: Sequence[Term], bindings: Bindings) -> bool:
    """Whether some instance of the clause contradicts a unit with each of its literals."""
    if not clause:
        return guards_hold(guards, bindings)

    def matches(literal: Literal) -> list[Bindings]:
        atom = apply(literal[1], bindings)
        renamed = (
            substitute(unit, lambda name: f"{name}#{len(clause)}")
            for sign, unit in units
            if sign != literal[0] and unit[0] == atom[0]
        )
        return [more for unit in renamed if (more := unify(atom, unit, bindings)) is not None]

    # Taking the literal with the fewest choices keeps a long clause from taking exponential time.
    choices = [matches(literal) for literal in clause]
    best = choices.index(min(choices, key=len))
    rest = [literal for index, literal in enumerate(clause) if index != best]
    return any(falsify(rest, units, guards, more) for more in choices[best])


def follows(conclusion: Clause, parents: Sequence[Clause]) -> bool:
    """Denies the conclusion. That must make all but the first parent units, which then refute the first."""
    units = [(not sign, substitute(atom, lambda name: (f"#{name}",))) for sign, atom in conclusion]
    denied = {(not sign, atom) for sign, atom in units}
    for parent in parents[1:]:
        rest = [literal for literal in parent if literal not in denied]
        if not rest:
            return True
        if len(set(rest)) == 1:
            units.append(rest[0])
    guards = [atom[1] for _, atom in parents[0] if atom[0] == "$guard"]
    return falsify([literal for literal in parents[0] if literal[1][0] != "$guard"], units, guards, {})


def check(output: str, problem: str | None = None) -> int:
    """Gives the number of inferences. With a problem in CNF, the leaves must follow from its clauses."""
    inputs = None if problem is None else {name: clause for name, clause, _ in Reader(problem).statements()}
    derived: dict[str, Clause] = {}
    inferences = 0
    for name, clause, source in Reader(output).statements():
        if source[:2] == ("inference", ("resolution",)):
            inferences += 1
            if not all(parent in derived for (parent,) in source[3][1:]):
                raise BadProof(f"{name} cites a later step")
            if not follows(clause, [derived[parent] for (parent,) in source[3][1:]]):
                raise BadProof(f"{name} does not follow from its parents")
        elif inputs is not None and (source[0] != "file" or not follows(clause, [inputs[source[2][0]]])):
            raise BadProof(f"{name} is not in the problem")
        derived[name] = clause
    if [] not in derived.values():
        raise BadProof("there is no empty clause")
    return inferences
