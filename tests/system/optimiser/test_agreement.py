"""Random programs do the same optimised or not, on both back ends, traced, and however often they collect.

SEEDS=100-199 in the environment picks other seeds. A failure shows its seed, and
`python3 -c 'from optimiser.generator import generate; print(generate(SEED))'`, run in tests/, its program.
"""

import os
import unittest

from harness.compare import differences
from harness.sandbox import Result, kl1c_under_test, sandbox
from system.optimiser.generator import generate

DONE, DEADLOCK = 0, 3


def outcome(result: Result) -> Result:
    """Which of the stuck goals a deadlock lists, and how they print, may differ."""
    return Result(result.status, result.stdout)


class Agreement(unittest.TestCase):
    def test_random_programs(self) -> None:
        first, last = map(int, os.environ.get("SEEDS", "1-6").split("-"))
        lines = 0
        for seed in range(first, last + 1):
            with self.subTest(seed=seed):
                lines += self.check(generate(seed))
        self.assertGreater(lines, 10 * (last - first + 1), "the programs print too little to test anything")

    def check(self, program: str) -> int:
        kl1c = kl1c_under_test()
        with sandbox() as box:
            (box.work / "random.kl1").write_text(program)
            plain = box.run([kl1c, "run", "-O0", "random.kl1"])
            self.assertIn(plain.status, (DONE, DEADLOCK), plain.stderr)
            self.assertEqual(box.run([kl1c, "-w", "-o", "random", "random.kl1"]), Result(0))
            for command in (["./random"], ["./random", "--collect-always"], ["./random", "-h", "200"]):
                self.assertEqual(differences(outcome(plain), outcome(box.run(command))), [], command)
            traced = box.run(["./random", "--profile"])
            self.assertEqual(differences(outcome(plain), outcome(traced)), [], "the tracer's code")
            jitted = box.run([kl1c, "run", "random.kl1"])
            self.assertEqual(differences(outcome(plain), outcome(jitted)), [], "kl1c run")
        return plain.stdout.count("\n")
