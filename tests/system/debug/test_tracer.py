"""The tracer, on a terminal and without one."""

from harness.compare import without_variable_names
from harness.sandbox import kl1c_under_test
from system.cli.case import CommandLineTest
from system.debug.terminal import Terminal

PROGRAM = """:- module main.
main :- sum(S, 0, T), count(2, S), show(T, f(g(h(i)))).
count(0, S) :- S = [].
count(N, S) :- N > 0, M := N - 1 | S = [N|R], count(M, R).
sum([], A, T) :- T = A.
sum([X|Xs], A, T) :- B := A + X | sum(Xs, B, T).
show(T, _) :- integer(T) | builtin:print(T).
"""


class Tracer(CommandLineTest):
    def setUp(self):
        super().setUp()
        self.write("p.kl1", PROGRAM)

    def start(self):
        self.terminal = self.enterContext(Terminal(self.box, [kl1c_under_test(), "run", "-t", "p.kl1"]))
        self.assertEqual(self.terminal.expect("? "), "   1 CALL:main:main? ")

    def command(self, line):
        self.terminal.send(line + "\n")
        return without_variable_names(self.terminal.expect("? ")).split("\n", 1)[1]

    def test_the_ports(self):
        self.start()
        subgoals = "   2   0:+sum(_,0,_)\n   3   1:+count(2,_)\n   4   2:+show(_,f(g(h(..))))? "
        self.assertEqual(self.command(""), "   1 REDU:main:main :-\n" + subgoals)
        self.assertEqual(self.command("c"), "   2 CALL:main:sum(_,0,_)? ")
        self.assertEqual(self.command("c"), "   2 SUSP:main:sum(_,0,_)? ")
        self.assertEqual(self.command("c"), "   3 CALL:main:count(2,_)? ")
        self.assertIn("   2   0!+sum([2|_],0,_)\n", self.command("c"))
        self.terminal.send("a\n")
        self.terminal.expect("aborted")
        self.assertEqual(self.terminal.status(), 1)

    def test_leaping_to_a_spy_point_and_the_depth_of_terms(self):
        self.start()
        self.command("S show/2")
        self.assertRegex(self.command("l"), r"^   4 CALL:main:show\(")
        self.assertIn("f(g(h(i)))", self.command("pd 9"))
        self.assertNotIn("h(", self.command("pd 2"))
        self.assertIn("no predicate is main:absent", self.command("S absent"))
        self.command("N show")
        self.terminal.send("l\n")
        self.terminal.expect("\n3\n")
        self.assertEqual(self.terminal.status(), 0)

    def test_skipping_a_goal_hides_its_work(self):
        self.start()
        for _ in range(4):
            shown = self.command("")
        self.assertIn("CALL:main:count(2,_)", shown)
        self.terminal.send("s\nU all\n\n")
        rest = self.terminal.expect("\n3\n")
        self.assertIn("CALL:main:sum([1", rest)
        self.assertNotIn("count(1", rest)

    def test_both_back_ends_trace_alike_without_a_terminal(self):
        self.write("p.kl1", PROGRAM.replace("integer(T)", "T < 0"))
        self.build("-o", "p", "p.kl1")
        compiled, in_memory = self.box.run(["./p", "-t"]), self.kl1c("run", "-t", "p.kl1")
        self.assertEqual(without_variable_names(compiled.stderr), without_variable_names(in_memory.stderr))
        self.assertEqual(compiled.status, 1)
        self.assertIn("   4 FAIL:main:show(3,", compiled.stderr)

    def test_a_program_compiled_without_it_says_so(self):
        self.build("-n", "-o", "p", "p.kl1")
        self.assert_refused(self.box.run(["./p", "-t"]), "-n")
