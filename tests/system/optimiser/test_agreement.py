"""Random programs do the same optimised or not, on both back ends, traced, and however often they collect.

SEEDS=100-199 in the environment picks other seeds. PART=2/4 takes the second of every four of them, which
lets CTest spread them over the cores.
"""

import os
import shlex
import unittest

from harness.compare import differences
from harness.sandbox import HAS_JIT, Result, kl1c_under_test, sandbox
from system.optimiser.generator import generate

DONE, DEADLOCK = 0, 3

# `--profile` runs the second copy of the code, which is the tracer's.
VARIATIONS = [[], ["--collect-always"], ["-h", "200"], ["--profile"]]


def chosen_seeds() -> range:
    first, last = map(int, os.environ.get("SEEDS", "1-60").split("-"))
    part, parts = map(int, os.environ.get("PART", "1/1").split("/"))
    if first > last:
        raise ValueError(f"SEEDS={first}-{last} holds no seed")
    return range(first + part - 1, last + 1, parts)


def outcome(result: Result) -> Result:
    """Which of the stuck goals a deadlock lists, and how they print, may differ."""
    return Result(result.status, result.stdout)


class Agreement(unittest.TestCase):
    def test_random_programs(self) -> None:
        lines = []
        for seed in chosen_seeds():
            with self.subTest(seed=seed):
                lines.append(self.check(seed))
        # One program may deadlock before it prints much, so only an average says anything.
        if len(lines) >= 5:
            self.assertGreater(sum(lines), 10 * len(lines), "the programs print too little to test anything")

    def check(self, seed: int) -> int:
        """Compares every way of running a seed's program with `-O0`, and counts the lines that it prints."""
        kl1c = str(kl1c_under_test())
        origin = f"seed {seed}; in tests/, `python3 -m system.optimiser.generator {seed}` prints random.kl1"
        commands = [["./random", *options] for options in VARIATIONS]
        if HAS_JIT:
            commands += [[kl1c, "run", *options, "random.kl1"] for options in VARIATIONS]
        with sandbox() as box:
            (box.work / "random.kl1").write_text(generate(seed))
            plain = box.run([kl1c, "run", "-O0", "random.kl1"])
            self.assertIn(plain.status, (DONE, DEADLOCK), f"{origin}\n{plain.stderr}")
            built = box.run([kl1c, "--backend=c++", "-w", "-o", "random", "random.kl1"])
            self.assertEqual(built, Result(0), origin)
            for command in commands:
                if found := differences(outcome(plain), outcome(box.run(command))):
                    self.fail("\n".join([origin, f"$ {shlex.join(command)}", *found]))
        return plain.stdout.count("\n")
