"""`kl1c repl`, on a terminal and from a pipe."""

import os
import signal
import unittest

from harness.sandbox import HAS_JIT, Result, kl1c_under_test
from system.cli.case import CommandLineTest
from system.debug.terminal import Terminal

UP, CONTROL_A, CONTROL_C, CONTROL_D, CONTROL_Z = "\x1b[A", "\x01", "\x03", "\x04", "\x1a"
LIBRARY = """:- module main.
quadruple(X, Y) :- Y := X * 4.
spin(N) :- N >= 0 | spin(N).
"""


@unittest.skipUnless(HAS_JIT, "the REPL needs the JIT")
class Repl(CommandLineTest):
    def start(self):
        self.write("library.kl1", LIBRARY)
        self.terminal = self.enterContext(Terminal(self.box, [kl1c_under_test(), "repl", "library.kl1"]))
        self.prompt()

    def prompt(self, text="?- "):
        shown = self.terminal.expect("\n" + text)
        self.terminal.await_editing()
        return shown

    def enter(self, keys):
        self.terminal.send(keys + "\n")
        return self.prompt()

    def piped(self, text, *options):
        return self.kl1c("repl", *options, stdin=text.encode())

    def test_editing_and_completion(self):
        self.start()
        self.assertIn("\nY = 8\n", self.enter("quadr\t(2, Y)."))
        self.assertIn("\nX = 3\nY = 12\n", self.enter(f"quadruple(X, Y).{CONTROL_A}X = 3, "))
        self.terminal.send("Z :=\n")
        self.prompt("   ")
        self.assertIn("\nZ = 42\n", self.enter("6 * 7."))

    def test_the_history_outlives_the_program(self):
        self.start()
        self.enter("X := 6 * 7.")
        self.assertIn("\nX = 42\n", self.enter(UP))
        self.terminal.send(CONTROL_D)
        self.assertEqual(self.terminal.status(), 0)
        self.start()
        self.assertIn("\nX = 42\n", self.enter(UP))

    def test_control_c_stops_a_goal_or_drops_a_line(self):
        self.start()
        self.terminal.send("builtin:print(~(6 * 7)), spin(0).\n")
        self.terminal.expect("\n42\n")
        self.terminal.send(CONTROL_C)
        self.assertIn("interrupted", self.prompt())
        # Sometimes the key comes while the editor is between two reads.
        for _ in range(200):
            self.terminal.send("half a line")
            self.terminal.expect("h")
            self.terminal.send(CONTROL_C)
            self.prompt()
        self.assertIn("\nY = 4\n", self.enter("quadruple(1, Y)."))

    def start_from(self, shell, script):
        """The script runs the REPL as $0 and its arguments. Gives the REPL's process."""
        repl = ["sh", "-c", 'echo $$ > pid; exec "$0" repl', kl1c_under_test()]
        self.terminal = self.enterContext(Terminal(self.box, [*shell, "-c", script, *repl]))
        self.prompt()
        return int((self.box.work / "pid").read_text())

    def test_a_signal_ends_only_the_repl_and_restores_the_terminal(self):
        for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1):
            with self.subTest(number):
                repl = self.start_from(["sh"], '"$0" "$@"; echo "status $?"; stty -a')
                self.enter(f"X = {number}.")
                os.kill(repl, number)
                self.terminal.expect(f"status {128 + number}\n")
                self.terminal.expect(" icanon ")
                self.assertIn(f"{number}.", (self.box.root / "kl1/history").read_text())

    def test_editing_goes_on_after_control_z(self):
        self.start_from(["bash", "-m"], '"$0" "$@"; stty -a; fg')
        self.terminal.send("X := 6 *")
        self.terminal.expect("*")
        self.terminal.send(CONTROL_Z)
        self.terminal.expect(" icanon ")
        self.terminal.expect("?- X := 6 *")
        self.assertIn("\nX = 42\n", self.enter(" 7."))
        self.terminal.send(CONTROL_D)
        self.assertEqual(self.terminal.status(), 0)

    def test_characters_of_several_bytes(self):
        command = [kl1c_under_test(), "repl"]
        self.terminal = self.enterContext(Terminal(self.box, command, {"LANG": "C.UTF-8"}))
        self.prompt()
        self.assertIn('\nX = "é"\n', self.enter('X = "é語\x7f".'))

    def test_reloading_keeps_the_last_good_code(self):
        self.start()
        self.write("library.kl1", LIBRARY.replace("* 4", "* 5"))
        self.enter(":reload")
        self.write("library.kl1", LIBRARY + "broken(")
        self.assertIn("library.kl1:4:7", self.enter(":reload"))
        self.assertIn("\nY = 5\n", self.enter("quadruple(1, Y)."))

    def test_clauses_may_be_added_in_any_order_and_forgotten(self):
        text = """even(0, A) :- A = yes.
            even(N, A) :- N > 0 | odd(~(N - 1), A).
            odd(0, A) :- A = no.
            odd(N, A) :- N > 0 | even(~(N - 1), A).
            even(7, A).
            :forget even/2
            :list
            """
        listed = "odd(0, A) :- A = no.\nodd(N, A) :- N > 0 | even(~(N - 1), A).\n"
        self.assertEqual(self.piped(text), Result(0, "A = no\n" + listed))

    def test_it_carries_on_after_each_kind_of_error(self):
        result = self.piped("f(.\nabsent(1).\n1 = 2.\nX := Y + 1.\n:laod x\np :- q.\np.\nZ = done.\n")
        self.assertEqual((result.status, result.stdout), (1, "Z = done\n"))
        for mention in ("<goal>:1:", "main:absent/1", "1 = 2 failed", "deadlock", "try :load", "main:q/0"):
            self.assertIn(mention, result.stderr)

    def test_answers_come_from_other_nodes(self):
        text = "pair(P) :- current_node(Me, _), P = f([Me], \"s\", 'A b').\npair(P)@node(1), Q = R."
        self.assertEqual(self.piped(text, "-p", "2", "--lazy"), Result(0, "P = f([1],\"s\",'A b')\nR = Q\n"))
