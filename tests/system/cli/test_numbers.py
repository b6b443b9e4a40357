"""Text that becomes a number: all of it must be one."""

from harness.sandbox import Result
from system.cli.case import CommandLineTest

CONVERT = """:- module main.
main :- unix:argv(Texts), each(Texts).
each([]).
each([Text|Texts]) :- generic:new(float, F, Text), generic:print(F, Shown), builtin:print(Shown), each(Texts).
"""
NUMBERS = {
    "1.5": "1.5", "+1.5": "1.5", " -1.5\r\n": "-1.5", ".5": "0.5", "5.": "5.0", "007": "7.0", "1e3": "1000.0",
    "1E-3": "0.001", "0x1.8p1": "3.0", "Infinity": "inf", " -inf": "-inf", "NaN": "nan", "1e-999": "0.0",
    "0." + "0" * 400 + "1e+5": "0.0", "1e-" + "9" * 30: "0.0",
}
NOT_NUMBERS = ["1,5", "2024-01-05", "1.5.2", "1 000", "12abc", "1e", "1.5f", "+-1", "+ 1", "0x", "0x-1",
               "0xinf", ".", " ", "", "50%", "info"]
TOO_LARGE = ["1e999", "1" + "0" * 400 + "e-5", "0x1p9999", "1e+" + "9" * 30]


class Numbers(CommandLineTest):
    def test_floats_from_strings(self) -> None:
        self.build("-o", "convert", self.write("convert.kl1", CONVERT))
        expected = "".join(f'"{shown}"\n' for shown in NUMBERS.values())
        self.assertEqual(self.box.run(["./convert", *NUMBERS]), Result(0, expected))
        for texts, cause in (NOT_NUMBERS, "does not spell a number"), (TOO_LARGE, "is too large for a float"):
            for text in texts:
                with self.subTest(text):
                    result = self.box.run(["./convert", text])
                    self.assertEqual((result.status, result.stdout), (1, ""))
                    self.assertRegex(result.stderr, rf"convert\.kl1:4:\d+: error: .* {cause}")

    def test_literals(self) -> None:
        for literal, cause in (("1" + "0" * 400 + ".0e-5", "too large"), ('1#"123"', "not digits of base 1")):
            with self.subTest(literal):
                source = self.write("a.kl1", f":- module main.\nmain :- builtin:print({literal}).\n")
                self.assert_refused(self.kl1c("check", source), "a.kl1:2:", cause)

    def test_run_options(self) -> None:
        self.build("-o", "convert", self.write("convert.kl1", CONVERT))
        self.assertEqual(self.box.run(["./convert", "-a", "0.5", "-H1g", "2"]), Result(0, '"2.0"\n'))
        for option, value in ("-a", "1e999"), ("-a", "0,5"), ("-H", "1.5m"), ("-p", "2x"):
            with self.subTest(value):
                self.assert_refused(self.box.run(["./convert", option, value]), option, value)
