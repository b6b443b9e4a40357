"""The sweep leaves out nothing in the index of KLIC's manual, and its programs are sound."""

import re
import unittest

from harness.sandbox import Result, kl1c_under_test, sandbox
from measure.bench.sweep.generate import programs
from measure.bench.sweep.table import read_omitted, read_rows
from system.manual.test_index import read_table

NAMES = [row.name for rows in read_rows().values() for row in rows]
ENTRIES = [f"{it.kind} {it.owner} {it.name}/{it.arity}".replace(" builtin ", " ") for it in read_table()]


def has_row(entry):
    return any(re.search(rf"(^| and ){re.escape(entry)}\b", name) for name in NAMES)


class Sweep(unittest.TestCase):
    def test_each_entry_has_a_row_or_else_a_reason(self):
        self.assertEqual({entry for entry in ENTRIES if not has_row(entry)}, set(read_omitted()))

    def test_names_differ(self):
        self.assertEqual(len(NAMES), len(set(NAMES)))

    def test_programs_pass_the_compiler(self):
        with sandbox() as box:
            for program in programs():
                with self.subTest(program.name):
                    (box.work / "rows.kl1").write_text(program.source)
                    self.assertEqual(box.run([kl1c_under_test(), "check", "-w", "rows.kl1"]), Result(0))
