"""How a run on threads ends."""

from harness.sandbox import Result
from system.cli.case import CommandLineTest
from system.nodes import endings
from system.nodes.programs import compiled


class Threads(endings.Endings, CommandLineTest):
    INTERRUPTED = "error: interrupted\n"

    def launch(self, program):
        return [program, "-p3"]

    def test_a_node_that_is_blocked_is_not_waited_for(self):
        self.assertEqual(self.ending("fail", "write"), (1, endings.FAILURE))

    def test_timers_need_no_descriptors(self):
        command = ["sh", "-c", 'ulimit -n 300 && exec "$0" -p256 naps', compiled("flow")]
        self.assertEqual(self.box.run(command), Result(0, "256\n"))
