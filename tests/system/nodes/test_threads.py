"""How a run on threads ends."""

from system.cli.case import CommandLineTest
from system.nodes import endings


class Threads(endings.Endings, CommandLineTest):
    INTERRUPTED = "error: interrupted\n"

    def launch(self, program):
        return [program, "-p3"]

    def test_a_node_that_is_blocked_is_not_waited_for(self):
        self.assertEqual(self.ending("fail", "write"), (1, endings.FAILURE))
