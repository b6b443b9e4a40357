"""Makes a random KL1 program for several nodes from a seed.

Its goals are placed at random, and build and read shared and cyclic terms, use timers, and abandon streams.
It prints one line, which depends neither on the number of nodes nor on timing. It calls spread.kl1.
"""

import random
import sys

HOUR = "time(0, 3600, 0)"
# Under the default transfer mode, the longest need several messages.
LENGTHS = [1, 2, 3, 7, 30, 200, 2500]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.goals: list[str] = []
        self.results: list[str] = []
        self.variables = 0

    def fresh(self) -> str:
        self.variables += 1
        return f"V{self.variables}"

    def result(self) -> str:
        self.results.append(self.fresh())
        return self.results[-1]

    def place(self, goal: str) -> None:
        stays = self.random.random() < 0.2
        self.goals.append(goal if stays else f"({goal})@node({self.random.randrange(6)})")

    def late(self, term: str) -> str:
        """A variable that gets the term, perhaps only once an earlier result is there."""
        if not self.results or self.random.random() < 0.5:
            return term
        variable = self.fresh()
        self.place(f"spread:after({self.random.choice(self.results)}, {term}, {variable})")
        return variable

    def shape(self) -> list[tuple[str, int, int, int]]:
        """For each part of a graph: its kind, its size and the parts that it leads to. The last is a leaf."""
        count = self.random.randint(2, 6)
        is_cyclic = self.random.random() < 0.6
        parts = []
        for index in range(count - 1):
            kind = self.random.choice(["pair", "pair", "cells", "comb", "ladder", "scattered", "wide"])
            size = self.random.choice(LENGTHS[:5] if kind == "scattered" else LENGTHS)
            first, second = (self.random.randrange(0 if is_cyclic else index + 1, count) for _ in range(2))
            parts.append((kind, size, first, second))
        return parts

    def build(self, shape: list[tuple[str, int, int, int]], leaf: str) -> str:
        names = [self.fresh() for _ in range(len(shape) + 1)]
        for name, (kind, size, first, second) in zip(names, shape):
            if kind == "pair":
                self.place(f"{name} = f({names[first]}, {names[second]})")
            else:
                self.place(f"spread:{kind}({size}, {names[first]}, {name})")
        self.place(f"{names[-1]} = leaf({leaf})")
        return names[0]

    def terms(self) -> None:
        shape = self.shape()
        term = self.build(shape, "1")
        for use in self.random.sample(["walk", "same", "different", "unify", "drop"], 2):
            subject = self.late(term)
            if use == "walk":
                steps = self.random.choice([5, 300, 6000])
                self.place(f"spread:walk({steps}, {self.random.randrange(999)}, {subject}, {self.result()})")
            elif use == "unify":
                self.place(f"spread:unify({subject}, {self.build(shape, '_')}, {self.result()})")
            elif use != "drop":
                twin = self.build(shape, "1" if use == "same" else "2")
                self.place(f"spread:same({subject}, {twin}, {self.result()})")

    def rings(self) -> None:
        """Two cyclic lists that are equal, though their lengths differ and each may span nodes."""
        rings = []
        for _ in range(2):
            arcs = [self.fresh() for _ in range(self.random.randint(1, 3))]
            for arc, following in zip(arcs, arcs[1:] + arcs[:1]):
                self.place(f"spread:cells({self.random.choice(LENGTHS[:6])}, {following}, {arc})")
            rings.append(self.late(arcs[0]))
        self.place(f"spread:{self.random.choice(['same', 'unify'])}({rings[0]}, {rings[1]}, {self.result()})")

    def alias(self, variable: str) -> str:
        """The variable, or another that some node unifies with it."""
        if self.random.random() < 0.5:
            return variable
        other = self.fresh()
        self.place(f"{variable} = {other}")
        return other

    def time_limit(self) -> None:
        due, answer = self.fresh(), self.fresh()
        is_needed = self.random.random() < 0.3
        self.place(f"timer:instantiate_after({'time(0, 0, 2000)' if is_needed else HOUR}, {due})")
        if not is_needed:
            self.place(f"{answer} = {self.late('answer')}")
        self.place(f"spread:race({self.alias(due)}, {answer}, {self.result()})")

    def ticker(self) -> None:
        ticks, stop = self.fresh(), self.fresh()
        period = self.random.choice([300, 3000, 25000])
        self.place(f"timer:instantiate_every(time(0, 0, {period}), {stop}, {ticks})")
        taken = self.result()
        self.place(f"spread:take({self.random.randint(0, 3)}, {self.alias(ticks)}, 0, {taken})")
        if self.random.random() < 0.5:
            self.place(f"spread:take_until({ticks}, {taken}, {self.result()})")
        if self.random.random() < 0.3:
            self.place(f"spread:after({taken}, stop, {stop})")

    def signals(self) -> None:
        stream = self.fresh()
        self.place(f"spread:signals({stream})")
        self.place(f"spread:take_until({self.alias(stream)}, {self.late('stop')}, {self.result()})")

    def stream(self) -> None:
        stream, length = self.fresh(), self.random.choice(LENGTHS)
        self.place(f"spread:numbers({length}, {self.random.choice(['[]', '_'])}, {stream})")
        for _ in range(self.random.randint(1, 2)):
            count = self.random.randint(0, length)
            self.place(f"spread:take({count}, {self.alias(stream)}, 0, {self.result()})")

    def merger(self) -> None:
        """Its inputs are never closed."""
        inputs = {self.fresh(): self.random.choice(LENGTHS) for _ in range(self.random.randint(1, 3))}
        for name, length in inputs.items():
            self.place(f"spread:ones({length}, _, {name})")
        output = self.fresh()
        self.place(f"generic:new(merge, {{{', '.join(inputs)}}}, {output})")
        count = self.random.randint(0, sum(inputs.values()))
        self.place(f"spread:take({count}, {output}, 0, {self.result()})")

    def pool(self) -> None:
        """Its stream is never closed, and it holds a term of any shape."""
        pool, requests, copy = self.fresh(), self.fresh(), self.fresh()
        term = self.build(self.shape(), "1")
        self.place(f"pool:new([], {pool})")
        self.place(f"pool:open({pool}, {requests})")
        self.place(f"{requests} = [put(key, {term}, _), carbon_copy(key, [{copy}])|_]")
        self.place(f"spread:same({term}, {copy}, {self.result()})")

    def litter(self) -> None:
        count, node = self.random.choice([3, 600]), self.random.randrange(6)
        self.place(f"spread:litter({count}, {node}, {self.result()})")

    def module(self, name: str) -> str:
        scenes = [self.terms, self.terms, self.rings, self.time_limit, self.ticker]
        scenes += [self.signals, self.stream, self.merger, self.pool, self.litter]
        for scene in self.random.choices(scenes, k=self.random.randint(2, 5)):
            scene()
        self.random.shuffle(self.goals)
        body = ",\n    ".join([*self.goals, f"spread:report([{', '.join(self.results)}])"])
        return f":- module {name}.\nmain :-\n    {body}.\n"


def generate(seeds: range) -> str:
    """One program for them all, since linking takes longer than any of them. Its argument is the seed."""
    choices = "".join(f'run("{seed}") :- seed{seed}:main.\n' for seed in seeds)
    modules = "".join(Generator(seed).module(f"seed{seed}") for seed in seeds)
    return f":- module main.\nmain :- unix:argv([Seed]), run(Seed).\n{choices}{modules}"


if __name__ == "__main__":
    print(generate(range(int(sys.argv[1]), int(sys.argv[1]) + 1)), end="")
