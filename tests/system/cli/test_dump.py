"""kl1c --dump prints one stage of the compiler and stops."""

import unittest

from system.cli.case import HELLO, HELLO_RESULT, CommandLineTest
from harness.sandbox import HAS_JIT, kl1c_under_test

STAGES = ["normal", "tree", "ir", *(["llvm"] if HAS_JIT else [])]
DOUBLE = """:- module main.
main :- double(21, X), print(f(X)).
double(N, M) :- N > 0 | M = ~(N * 2).
"""
INLINE_C = ':- module main.\nmain :- inline:"puts(\\"hi\\");" | true.\n'


class Dump(CommandLineTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("double.kl1", DOUBLE)

    def dump(self, *arguments: str) -> str:
        result = self.kl1c(*arguments)
        self.assertEqual((result.status, result.stderr), (0, ""))
        return result.stdout

    def test_normal(self) -> None:
        self.assertIn(
            "double(N,M) :- N>0 |\n    T_1:=N*2,\n    M=T_1.\n", self.dump("--dump=normal", "double.kl1")
        )

    def test_tree(self) -> None:
        text = self.dump("--dump=tree", "double.kl1")
        self.assertIn("main:double/2\n  convention: (term, result)\n", text)
        self.assertIn("    switch A0\n      an integer -> test 0 < A0\n        yes -> commit clause 1", text)
        self.assertIn("      unbound -> suspend\n", text)

    def test_ir(self) -> None:
        text = self.dump("--dump=ir", "double.kl1")
        for part in ("function kl1_main_main_0_e0(", "<functor f/1>", "call_helper suspend("):
            self.assertIn(part, text)

    @unittest.skipUnless(HAS_JIT, "it needs LLVM")
    def test_llvm(self) -> None:
        self.assertRegex(self.dump("--dump=llvm", "double.kl1"), r"define .*@kl1_main_main_0_e0\(")
        self.assertIn("DISubprogram", self.dump("--dump=llvm", "-g", "double.kl1"))

    @unittest.skipIf(HAS_JIT, "it needs a build without LLVM")
    def test_llvm_is_refused_without_llvm(self) -> None:
        self.assert_refused(self.kl1c("--dump=llvm", "double.kl1"), "needs a build with LLVM")

    @unittest.skipUnless(HAS_JIT, "it needs LLVM")
    def test_llvm_is_refused_for_inline_c(self) -> None:
        self.assert_refused(self.kl1c("--dump=llvm", self.write("c.kl1", INLINE_C)), "inline C")

    def test_ir_quotes_inline_c(self) -> None:
        self.assertIn('inline_c "puts(\\"hi\\");"', self.dump("--dump=ir", self.write("c.kl1", INLINE_C)))

    def test_writes_no_file(self) -> None:
        for stage in STAGES:
            self.dump(f"--dump={stage}", "-c", "double.kl1")
        self.assertEqual([path.name for path in self.box.work.iterdir()], ["double.kl1"])

    def test_honours_the_options_that_shape_code(self) -> None:
        self.assertIn("double/2, special (term, result)", self.dump("--dump=ir", "double.kl1"))
        self.assertNotIn("special", self.dump("--dump=ir", "-O0", "double.kl1"))
        self.assertIn("convention: (term, term)", self.dump("--dump=tree", "-O0", "double.kl1"))
        self.assertIn("traced", self.dump("--dump=ir", "double.kl1"))
        self.assertNotIn("traced", self.dump("--dump=ir", "-n", "double.kl1"))

    def test_with_run_shows_what_would_run(self) -> None:
        untraced = self.dump("-n", "--dump=ir", "double.kl1")
        self.assertEqual(self.dump("run", "--dump=ir", "double.kl1"), untraced)
        self.assertIn("traced", self.dump("run", "-t", "--dump=ir", "double.kl1"))

    def test_a_module_needs_no_main(self) -> None:
        self.write("part.kl1", ":- module part.\np :- other:q.\n")
        self.assertEqual(self.dump("--dump=normal", "part.kl1"), ":- module part.\n\np :-\n    other:q.\n")

    def test_control_characters_are_escaped(self) -> None:
        self.write("odd.kl1", ":- module odd.\n'a\\nb\\007'('\\033', X) :- X = \"\\033\\177\".\n")
        for stage in STAGES:
            with self.subTest(stage):
                text = self.dump(f"--dump={stage}", "odd.kl1")
                self.assertNotRegex(text, r"[\x00-\x09\x0b-\x1f\x7f]|a\nb")

    def test_an_error_in_the_source_prints_nothing(self) -> None:
        self.write("bad.kl1", ":- module main.\nmain :- nonsense(1) | true.\n")
        for stage in STAGES:
            with self.subTest(stage):
                self.assert_refused(self.kl1c(f"--dump={stage}", "bad.kl1"), "bad.kl1:2:9")

    def test_an_unknown_stage_lists_the_four(self) -> None:
        for option in ("--dump=asm", "--dump=", "--dump"):
            with self.subTest(option):
                self.assert_refused(self.kl1c(option, "double.kl1"), "=normal, =tree, =ir or =llvm")

    def test_what_does_not_go_with_it(self) -> None:
        self.assert_refused(self.kl1c("--dump=ir", "-o", "out", "double.kl1"), "--dump", "-o")
        self.assert_refused(self.kl1c("check", "--dump=ir", "double.kl1"), "--dump", "check")
        self.assert_refused(self.kl1c("repl", "--dump=ir", "double.kl1"), "--dump", "repl")
        self.assert_refused(self.kl1c("--dump=ir", "other.cpp"), "KL1 file")

    def test_verifying_changes_nothing_in_a_run(self) -> None:
        command = [kl1c_under_test(), "run", self.write("hello.kl1", HELLO)]
        self.assertEqual(self.box.run(command, environment={"KL1_VERIFY": "1"}), HELLO_RESULT)
