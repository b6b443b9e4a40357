"""The base of the command-line tests: each has a folder of its own, and kl1c to run in it."""

import unittest

from harness.sandbox import Result, kl1c_under_test, sandbox

HELLO = ":- module main.\nmain :- builtin:print(hello).\n"
HELLO_RESULT = Result(0, "hello\n")


class CommandLineTest(unittest.TestCase):
    def setUp(self) -> None:
        self.box = self.enterContext(sandbox())

    def write(self, name: str, text: str) -> str:
        path = self.box.work / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return name

    def kl1c(self, *arguments: str, stdin: bytes = b"") -> Result:
        return self.box.run([kl1c_under_test(), *arguments], stdin)

    def build(self, *arguments: str) -> None:
        """Runs kl1c, which must succeed in silence."""
        self.assertEqual(self.kl1c(*arguments), Result(0))

    def assert_refused(self, result: Result, *mentions: str) -> None:
        """The command line or the source was rejected, with a message that names the cause."""
        self.assertEqual((result.status, result.stdout), (2, ""), result.stderr)
        for mention in mentions:
            self.assertIn(mention, result.stderr)
