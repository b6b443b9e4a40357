"""builtin:report_measure, whose times are not the same in any two runs."""

from system.cli.case import CommandLineTest

MEASURED = """:- module main.
main :- system_control:gc(_, Before), start(Before).
start(Before) :- wait(Before) | builtin:start_measure, system_control:gc(_, After), stop(After).
stop(After) :- wait(After) | builtin:report_measure(Zero), builtin:print(Zero).
"""


class Measure(CommandLineTest):
    def test_report_counts_from_the_start(self) -> None:
        result = self.kl1c("run", self.write("a.kl1", MEASURED))
        self.assertEqual((result.status, result.stderr), (0, ""))
        self.assertRegex(result.stdout, r"(?s)^\d+ ms total; \d+ user; .*\n  1 GC\n  \d+ suspensions\n0\n$")
