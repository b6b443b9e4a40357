"""Building executables: output names, KLIC's flags, awkward paths."""

import unittest

from harness.sandbox import HAS_JIT, Result
from system.cli.case import HELLO, HELLO_RESULT, CommandLineTest


class Compile(CommandLineTest):
    def test_default_output_is_a_out(self) -> None:
        self.build(self.write("hello.kl1", HELLO))
        self.assertEqual(self.box.files(), {"hello.kl1", "a.out"})
        self.assertEqual(self.box.run(["./a.out"]), HELLO_RESULT)

    def test_flags_of_klic(self) -> None:
        self.write("hello.kl1", HELLO)
        for flags in (["-O0", "-g"], ["-O", "-n", "-dp"], ["-O2", "-I", ".", "-L", ".", "-lm"]):
            with self.subTest(flags):
                self.build(*flags, "-o", "hello", "hello.kl1")
                self.assertEqual(self.box.run(["./hello"]), HELLO_RESULT)
                (self.box.work / "hello").unlink()

    def test_verbose_shows_the_commands(self) -> None:
        result = self.kl1c("-v", "-o", "greeter", self.write("hello.kl1", HELLO))
        self.assertEqual((result.status, result.stdout), (0, ""))
        self.assertIn("greeter", result.stderr)

    @unittest.skipUnless(HAS_JIT, "needs LLVM")
    def test_only_the_cxx_back_end_runs_the_compiler_on_kl1(self) -> None:
        self.write("hello.kl1", HELLO)
        for flags, uses_cxx in ([], False), (["--backend=llvm"], False), (["--backend=c++"], True):
            with self.subTest(flags):
                self.assertEqual(".cpp" in self.kl1c("-v", *flags, "hello.kl1").stderr, uses_cxx)
                self.assertEqual(self.box.run(["./a.out"]), HELLO_RESULT)
                self.assertEqual(self.kl1c("run", *flags, "hello.kl1"), HELLO_RESULT)

    def test_an_unknown_back_end_is_refused(self) -> None:
        self.assertEqual(
            self.kl1c("--backend=gcc", self.write("hello.kl1", HELLO)),
            Result(2, "", "kl1c: error: the option --backend takes =llvm or =c++\n"),
        )

    def test_translation_alone_writes_cxx_that_links(self) -> None:
        self.build("-C", self.write("hello.kl1", HELLO))
        self.assertEqual(self.box.files(), {"hello.kl1", "hello.cpp"})
        self.build("-o", "hello", "hello.cpp")
        self.assertEqual(self.box.run(["./hello"]), HELLO_RESULT)

    def test_paths_that_a_shell_or_cxx_would_misread(self) -> None:
        source = self.write("my files/it's \"a\" $HOME; \\ é.kl1", HELLO)
        output = "my files/o'ut \"$x\""
        self.build("-o", output, source)
        self.assertEqual(self.box.run(["./" + output]), HELLO_RESULT)
        self.assertEqual(self.kl1c("run", source), HELLO_RESULT)
        self.assertEqual(self.box.files(), {"my files", source, output})

    def test_check_writes_nothing(self) -> None:
        self.assertEqual(self.kl1c("check", self.write("hello.kl1", HELLO)), Result(0))
        self.assertEqual(self.box.files(), {"hello.kl1"})
