"""Seeded random problems, against brute force. PROVER_SEEDS=1-2000 tries more."""

import itertools
import os
import random

from harness.sandbox import HAS_JIT
from system.mgtp import checker
from system.mgtp.case import ProverTest, models_of, status_of

FIRST, LAST = map(int, os.environ.get("PROVER_SEEDS", "1-60").split("-"))
DOMAIN = ("1", "2")
ARITIES = {"a": 0, "b": 0, "p": 1, "q": 1, "r": 2}
PLACES = ([], ["-p", "2"], ["-p", "3", "--simulate={seed}"], ["--collect-always"])


def seeds():
    for seed in range(FIRST, LAST + 1):
        yield seed, random.Random(seed), [word.format(seed=seed) for word in PLACES[seed % len(PLACES)]]


def random_atom(chance, terms):
    name = chance.choice(list(ARITIES))
    return f"{name}({','.join(chance.choices(terms, k=ARITIES[name]))})".replace("()", "")


def instances(*texts):
    for values in itertools.product(DOMAIN, repeat=3):
        table = str.maketrans("XYZ", "".join(values))
        yield [[atom.translate(table) for atom in part] for part in texts]


def subsets(atoms):
    return (
        frozenset(itertools.compress(atoms, bits)) for bits in itertools.product((0, 1), repeat=len(atoms))
    )


def is_model(atoms, clauses):
    return not any(f"not({atom})" in atoms for atom in atoms) and all(
        any(atoms.issuperset(case) for case in cases) or not atoms.issuperset(conditions)
        for conditions, *cases in clauses
    )


def minimal_models(clauses):
    atoms = sorted({atom for _, *cases in clauses for case in cases for atom in case})
    models = [model for model in subsets(atoms) if is_model(model, clauses)]
    return {model for model in models if not any(other < model for other in models)}


def random_clause(chance, is_horn):
    """Its text, and its ground instances."""

    def literal(terms):
        return (
            f"not({chance.choice(['a', 'b', 'p(1)'])})"
            if chance.random() < 0.1
            else random_atom(chance, terms)
        )

    conditions = [literal([*"XYZ", *DOMAIN]) for _ in range(chance.choice([0, 0, 1, 1, 2, 2, 3]))]
    bound = [name for name in "XYZ" if name in "".join(conditions)]
    width = chance.choice([0, 1, 1, 1] if is_horn else [0, 1, 2, 2, 3]) or int(not conditions)
    terms = [*bound, *DOMAIN, *("XY" if chance.random() < 0.3 else "")]
    cases = [[literal(terms) for _ in range(chance.choice([1, 1, 1, 2]))] for _ in range(width)]
    guard = chance.choice(["<", "=\\="]) if len(bound) > 1 and not is_horn and chance.random() < 0.5 else ""
    tests = [f"{{{{{bound[0]} {guard} {bound[1]}}}}}"] if guard else []
    text = f"{', '.join(conditions + tests) or 'true'} --> {' ; '.join(map(', '.join, cases)) or 'false'}.\n"
    ground = [
        parts
        for pair, *parts in instances(bound[:2], conditions, *cases)
        if not guard or (pair[0] < pair[1] if guard == "<" else pair[0] != pair[1])
    ]
    return text, ground


def random_problem(chance, is_horn=False):
    parts = [random_clause(chance, is_horn) for _ in range(chance.randint(3, 12))]
    # So that both constants are in the Herbrand universe.
    text = "".join(text for text, _ in parts) + "none(1, 2) --> false.\n"
    return text, [clause for _, ground in parts for clause in ground]


def random_formula(chance, depth, scope):
    """Its text in FOF, and a function that evaluates it. With one-place predicates, small models suffice."""
    if depth == 0:
        name, variable = chance.choice("pq"), chance.choice(scope)
        return f"{name}({variable})", lambda world, values: name in values[variable]
    kind = chance.choice(["~", "&", "|", "=>", "<=", "<=>", "<~>", "~|", "~&", "!", "?"])
    if kind in "!?":
        variable, quantify = chance.choice("XY"), all if kind == "!" else any
        text, holds = random_formula(chance, depth - 1, [*scope, variable])
        return (
            f"{kind} [{variable}] : ({text})",
            lambda world, values: quantify(holds(world, {**values, variable: each}) for each in world),
        )
    left_text, left = random_formula(chance, depth - 1, scope)
    if kind == "~":
        return f"~ ({left_text})", lambda world, values: not left(world, values)
    right_text, right = random_formula(chance, chance.randrange(depth), scope)
    truths = {"&": 8, "|": 14, "=>": 11, "<=": 13, "<=>": 9, "<~>": 6, "~|": 1, "~&": 7}[kind]
    return (
        f"({left_text}) {kind} ({right_text})",
        lambda world, values: bool(truths >> (2 * left(world, values) + right(world, values)) & 1),
    )


class RandomProblems(ProverTest):
    def test_ground_models_are_distinct_and_include_every_minimal_one(self):
        statuses = set()
        for seed, chance, place in seeds():
            text, clauses = random_problem(chance)
            with self.subTest(seed=seed, text=text):
                expected = minimal_models(clauses)
                result = self.solve(text, "--all", "--proof", "--engine=ground", *place)
                found = models_of(result)
                statuses.add(status_of(result))
                if "a guard tests a variable that stands for any term" in result.stdout:
                    self.assertTrue(expected)
                    continue
                self.assertEqual(status_of(result), "Satisfiable" if expected else "Unsatisfiable")
                self.assertEqual(len(found), len(set(found)))
                self.assertLessEqual(expected, set(found))
                self.assertTrue(all(is_model(model, clauses) for model in found))
                if not expected:
                    checker.check(result.stdout)
                compiles = ["--jit=always"] if HAS_JIT and seed % 10 == 0 else []
                counted = self.solve(text, "--count", "--engine=ground", *compiles)
                self.assertTrue(counted.stdout.endswith(f"% models: {len(found)}\n"), counted)
                self.assertEqual(status_of(self.solve(text, *place)), status_of(result))
        self.assertLessEqual({"Satisfiable", "Unsatisfiable"}, statuses)

    def test_the_nonground_model_is_the_least(self):
        for seed, chance, place in seeds():
            text, clauses = random_problem(chance, is_horn=True)
            with self.subTest(seed=seed, text=text):
                layout = chance.choice(["--model=pool", "--model=copy"])
                result = self.solve(text, "--proof", "--engine=nonground", layout, *place)
                found = {
                    frozenset(atom for (atoms,) in instances(named) for atom in atoms)
                    for model in models_of(result)
                    for named in [[atom.replace("X1", "Y").replace("X0", "X") for atom in model]]
                }
                self.assertEqual(found, minimal_models(clauses))
                if not found:
                    checker.check(result.stdout)

    def test_formulas_get_no_wrong_status(self):
        worlds = [world for world in subsets(["", "p", "q", "pq"]) if world]
        answers = []
        for seed, chance, _ in seeds():
            text, holds = random_formula(chance, chance.randint(2, 5), ["c"])
            # A formula that is equivalent to itself is a theorem, however it is clausified.
            is_valid = seed % 3 == 0 or all(holds(world, {"c": each}) for world in worlds for each in world)
            text = f"({text}) <=> ({text})" if seed % 3 == 0 else text
            with self.subTest(seed=seed, text=text):
                result = self.solve(f"fof(goal, conjecture, {text}).", "--time-limit=0.3", "--proof")
                answers.append(status_of(result))
                self.assertIn(answers[-1], ["Theorem" if is_valid else "CounterSatisfiable", "Timeout"])
                if answers[-1] == "Theorem":
                    checker.check(result.stdout)
        self.assertLessEqual({"Theorem", "CounterSatisfiable"}, set(answers))
