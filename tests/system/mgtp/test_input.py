"""Reading problems, refusing bad ones, and the limits."""

import os
import pty

from harness.sandbox import mgtp_under_test
from system.mgtp import checker
from system.mgtp.case import ProverTest, status_of

ENDLESS = "true --> n(0).\nn(X), {{Y := X + 1}} --> n(Y).\n"
SOCRATES = """% Café
fof(men, axiom, ! [X] : (man(X) => mortal(X))).
fof(fact, axiom, man('Socrates')). /* of Athens */
fof(goal, conjecture, ? [X] : mortal(X), file('x', y), [a:b]).
"""


class Tptp(ProverTest):
    def test_conjectures(self):
        self.assert_status(SOCRATES, "Theorem")
        self.assert_status(SOCRATES + "fof(more, conjecture, man(zeus)).", "CounterSatisfiable")
        self.assert_status("fof(a, conjecture, (! [X] : ? [Y] : r(X, Y)) => ? [Y] : r(a, Y)).", "Theorem")
        self.assert_status("fof(a, conjecture, (? [X] : p(X)) => p(a)).", "CounterSatisfiable")
        self.assert_status("fof(a, conjecture, $true).", "Theorem")
        checker.check(self.assert_status("cnf(a, axiom, $false).", "Unsatisfiable", "--proof").stdout)

    def test_equality(self):
        facts = "cnf(a, axiom, f(a) = b). cnf(b, axiom, a = c). cnf(c, axiom, p(f(c)))."
        checker.check(self.assert_status(facts + "cnf(d, axiom, ~p(b)).", "Unsatisfiable", "--proof").stdout)
        self.assert_status("cnf(a, axiom, a = b). cnf(b, axiom, b != c).", "Satisfiable")
        self.assert_status('cnf(a, axiom, "x" = a). cnf(b, axiom, a = "y").', "Unsatisfiable")
        self.assert_status("cnf(a, axiom, 1 = 2).", "Unsatisfiable")
        many = "".join(f"cnf(n{n}, axiom, p({n}))." for n in range(400))
        self.assertIn(status_of(self.solve(many + "cnf(a, axiom, 398 = 399).")), ["GaveUp", "Unsatisfiable"])

    def test_not_is_an_ordinary_predicate(self):
        self.assert_status("cnf(a, axiom, not(p)). cnf(b, axiom, p).", "Satisfiable")

    def test_clausification_does_not_explode(self):
        chain = "p0"
        for n in range(1, 60):
            chain = f"(p{n} <=> {chain})"
        self.assert_status(f"fof(a, axiom, {chain}).", "Satisfiable")
        self.assert_status(
            f"fof(a, axiom, {' | '.join(f'(p{n} & q{n})' for n in range(60))}).", "Satisfiable"
        )

    def test_include(self):
        self.write("Axioms/A.ax", "cnf(yes, axiom, p).\ncnf(no, axiom, ~p).\n")
        self.write("Problems/X/all.p", "include('Axioms/A.ax').")
        self.assertEqual(status_of(self.mgtp("Problems/X/all.p")), "Unsatisfiable")
        self.assert_model("include('Axioms/A.ax', [yes]).", "p")
        found = self.box.run(
            [mgtp_under_test(), self.write("other.p", "include('A.ax').")], environment={"TPTP": "Axioms"}
        )
        self.assertEqual(status_of(found), "Unsatisfiable")

    def test_encodings_and_line_ends(self):
        for name, text in (("a.p", SOCRATES), ("a.mg", "% Café\ntrue --> a.\na --> false.\n")):
            clean = self.mgtp(self.write(name, text))
            for encoding in ("utf-8-sig", "utf-16", "latin-1"):
                for ending in ("\r\n", "\r"):
                    (self.box.work / name).write_bytes(text.replace("\n", ending).encode(encoding))
                    self.assertEqual(self.mgtp(name), clean)

    def test_an_empty_problem_gets_a_warning(self):
        for name in ("empty.p", "empty.mg"):
            result = self.mgtp(self.write(name, "% Nothing\n"))
            self.assertEqual(status_of(result), "Satisfiable")
            self.assertIn(f"{name}: warning: the problem has no clauses", result.stderr)


class Refusals(ProverTest):
    def test_each_names_its_place_and_cause(self):
        cases = [
            ("cnf(a, axiom, p).\ncnf(b, axiom, p(X).", "SyntaxError", ":2:19: error: expected ')'"),
            ("fof(a, axiom, p & q | r).", "SyntaxError", ":1:21: error: '|' after '&' needs parentheses"),
            ("cnf(a, axoim, p).", "SyntaxError", ":1:8: error: expected a role such as axiom"),
            ("cnf(a, axiom, X).", "SyntaxError", ":1:16: error: expected '=' or '!='"),
            ("cnf(a, axiom, 'p).", "SyntaxError", ":1:15: error: this quote is not closed"),
            ("tff(a, type, p : $o).", "Inappropriate", ":1:1: error: tff is not supported"),
            ("cnf(a, axiom, $less(1, 2)).", "Inappropriate", ":1:15: error: $less is not supported"),
            ("cnf(a, axiom, p(1/2)).", "Inappropriate", ":1:17: error: of numbers, only integers"),
            (f"fof(a, axiom, {'~' * 20000}p).", "Inappropriate", "nested more than 10,000 deep"),
            ("include('none.ax').", "InputError", ":1:9: error: cannot find 'none.ax'"),
            ("include('problem.p').", "InputError", ":1:9: error: this file includes itself"),
            ("true --> p(.", "SyntaxError", "problem.mg:1:"),
            ("true --> a.\np(1).", "SyntaxError", ":2:1: error: this clause has no '-->'"),
            ("a ; b --> c.", "SyntaxError", ":1:1: error: ';' cannot be used here"),
            ("p(X), X < 3 --> c.", "SyntaxError", ":1:7: error: the test '<' belongs between {{ and }}"),
            (
                "p(X), {{intger(X)}} --> c.",
                "Inappropriate",
                "intger/1 is not a guard test; did you mean integer?",
            ),
            ("p(X), {{X < Y}} --> c.", "Inappropriate", ":1:13: error: a guard needs Y"),
            ("p(X), {{X < a}} --> c.", "Inappropriate", ":1:9: error: a cannot be evaluated"),
        ]
        for text, status, message in cases:
            with self.subTest(text[:40]):
                result = self.assert_status(text, status)
                self.assertEqual(result.status, 2)
                self.assertIn(message, result.stderr)

    def test_the_command_line(self):
        self.assert_refused(self.mgtp(), "no problem file")
        self.assert_refused(self.mgtp("--cont", "a.mg"), "did you mean --count?")
        self.assert_refused(self.mgtp("--time-limit", "soon", "a.mg"), "positive number of seconds")
        self.assertEqual(status_of(self.mgtp("none.mg")), "InputError")
        self.assert_status("true --> a ; b.", "Inappropriate", "--engine=nonground")


class Limits(ProverTest):
    def test_a_limit_is_never_a_model_or_a_count(self):
        for option, status in (
            ("--time-limit=0.2", "Timeout"),
            ("--memory-limit=60", "MemoryOut"),
            ("-H1m", "MemoryOut"),
        ):
            result = self.assert_status(ENDLESS, status, "--count", option)
            self.assertEqual(result.status, 1)
            self.assertNotIn("% models", result.stdout)

    def test_progress_shows_only_on_a_terminal(self):
        problem = self.write("slow.mg", "".join(f"true --> x({n}) ; y({n}).\n" for n in range(100)))
        command = f"'{mgtp_under_test()}' --count --time-limit 1.6 {problem}"
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        script = f"{command} 2> {os.ttyname(theirs)} & {command}; wait; echo end > {os.ttyname(theirs)}"
        self.assertEqual(self.box.run(["sh", "-c", script], environment={"TERM": "xterm"}).stderr, "")
        self.assertRegex(os.read(ours, 4096), rb"\r% searching: \d+ s, \d+ atoms, \d+ MB")
