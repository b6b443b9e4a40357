"""Run options, arguments and exit statuses are the same for `kl1c run` and for an executable."""

from harness.sandbox import Result, kl1c_under_test
from system.cli.case import CommandLineTest

# Does what its first argument says.
PROGRAM = """:- module main.
main :- unix:argv(Arguments), obey(Arguments).

obey(["echo"|Rest]) :- builtin:print(Rest).
obey(["nodes"]) :- current_node(_, Count), builtin:print(Count).
obey(["exit"]) :- unix:exit(42).
obey(["fail"]) :- positive(0).
obey(["deadlock"]) :- positive(_).
obey(["grow"]) :- grow([]).
obey(["chatter"]) :- chatter(0).

positive(N) :- N > 0 | true.
grow(List) :- List \\= stop | grow([x|List]).
chatter(N) :- N1 := N + 1 | builtin:print(N), chatter(N1).
"""


class Run(CommandLineTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("obey.kl1", PROGRAM)

    def test_executable(self) -> None:
        self.build("-o", "obey", "obey.kl1")
        self.check_runs(["./obey"], [])
        with self.subTest("the first word without a dash ends the options"):
            self.assertEqual(self.box.run(["./obey", "-p2", "echo", "-p"]), Result(0, '["-p"]\n'))
        with self.subTest("a closed pipe ends an endless writer"):
            self.assertEqual(self.box.run(["sh", "-c", "./obey chatter | head -n 2"]).stdout, "0\n1\n")

    def test_in_memory(self) -> None:
        self.check_runs([str(kl1c_under_test()), "run"], ["obey.kl1"])

    def check_runs(self, command: list[str], sources: list[str]) -> None:
        def run(options: list[str], *arguments: str) -> Result:
            return self.box.run([*command, *options, *sources, "--", *arguments])

        self.assertEqual(run(["-h", "64k"], "echo", "-p", "a b", ""), Result(0, '["-p","a b",""]\n'))
        self.assertEqual(run(["-p", "3", "--lazy"], "nodes"), Result(0, "3\n"))
        self.assertEqual(run([], "exit"), Result(42))
        for options, order, status, mention in [
            (["-p", "2"], "fail", 1, "positive(0)"),
            (["-p", "2"], "deadlock", 3, "positive("),
            (["-H", "1m"], "grow", 1, "heap"),
        ]:
            with self.subTest(order):
                result = run(options, order)
                self.assertEqual((result.status, result.stdout), (status, ""), result.stderr)
                self.assertIn(mention, result.stderr)
