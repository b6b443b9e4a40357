"""Every row of the growth benchmark gives the right answer at a small size."""

import unittest

from harness.sandbox import Result, kl1c_under_test, sandbox
from measure.bench.growth.table import RIGHT, build, read_rows

# Enough for vectors and strings to be shared rather than copied.
SIZE = 3000


class Growth(unittest.TestCase):
    def test_names_differ(self) -> None:
        names = [row.name for row in read_rows()]
        self.assertEqual(len(names), len(set(names)))

    def test_rows_are_right(self) -> None:
        with sandbox() as box:
            for row in read_rows():
                with self.subTest(row.name):
                    build(box, kl1c_under_test(), row.program)
                    self.assertEqual(box.run(row.command(SIZE)), Result(0, RIGHT))
