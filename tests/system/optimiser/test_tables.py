"""Clauses that become a table do just what they do at -O0, where they stay code.

TABLE_SEEDS=100-199 in the environment picks other seeds.
"""

import os
import shlex
import unittest

from harness.compare import differences
from harness.sandbox import HAS_JIT, Result, kl1c_under_test, sandbox
from system.optimiser.table_generator import TableProgram

KL1C = str(kl1c_under_test())
BAD_SOURCE = 2


class Tables(unittest.TestCase):
    def test_random_tables(self) -> None:
        first, last = map(int, os.environ.get("TABLE_SEEDS", "1-40" if HAS_JIT else "1-4").split("-"))
        tables = 0
        for seed in range(first, last + 1):
            with self.subTest(seed=seed):
                tables += self.check(seed)
        self.assertGreater(2 * tables, last - first, "too few of the programs have a table")

    def check(self, seed: int) -> bool:
        """Compares the output, the reports and the trace, and gives whether there is a table."""
        origin = f"in tests/, `python3 -m system.optimiser.table_generator {seed}` prints table.kl1"
        with sandbox() as box:
            (box.work / "table.kl1").write_text(TableProgram(seed).text())

            def expect(wanted: Result, *command: str) -> None:
                if found := differences(wanted, box.run(command)):
                    self.fail("\n".join([origin, f"$ {shlex.join(command)}", *found]))

            plain = box.run([KL1C, "run", "-w", "-O0", "table.kl1"])
            self.assertNotEqual(plain.status, BAD_SOURCE, f"{origin}\n{plain.stderr}")
            expect(plain, KL1C, "run", "-w", "table.kl1")
            expect(plain, KL1C, "run", "-w", "--collect-always", "table.kl1")
            if seed % 4 == 0:
                traced = [KL1C, "run", "-w", "-t", "table.kl1"]
                expect(box.run([*traced, "-O0"]), *traced)
            if seed % 20 == 0:
                expect(Result(0), KL1C, "--backend=c++", "-w", "-n", "-o", "table", "table.kl1")
                expect(plain, "./table")
            return "find_" in box.run([KL1C, "-w", "--dump=tree", "table.kl1"]).stdout
