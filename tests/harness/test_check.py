"""The program-test harness notices each way in which a compiler can misbehave. A shell script plays kl1c."""

import unittest

from harness.check import check
from harness.compare import without_variable_names
from harness.program import load
from harness.sandbox import sandbox

# Makes an "executable" that calls this script again, so that both back ends run the same commands.
FAKE_KL1C = """#!/bin/sh
if [ "$3" = -o ]; then
  printf '#!/bin/sh\\nexec %s executable "$@"\\n' "$0" > "$4" && chmod +x "$4"
  exit
fi
"""


class Check(unittest.TestCase):
    def failures(self, behaviour: str, header: str = "") -> list[str]:
        """Checks a test that expects `hello` against a compiler whose programs run `behaviour`."""
        with sandbox() as box:
            kl1c = box.work / "kl1c"
            kl1c.write_text(FAKE_KL1C + behaviour)
            kl1c.chmod(0o755)
            (box.work / "p.kl1").write_text(header)
            (box.work / "p.out").write_text("hello\n")
            return check(kl1c, load(box.work / "p.kl1"))

    def test_passes_the_expected_behaviour(self) -> None:
        self.assertEqual(self.failures("echo hello"), [])
        self.assertEqual(self.failures("echo hello; exit 3", "%! status: 3"), [])

    def test_notices_each_fault(self) -> None:
        for behaviour, complaint in [
            ("echo goodbye", "+goodbye"),
            ("printf hello", "actual stdout"),
            ("echo hello; echo oops >&2", "+oops"),
            ("echo hello; exit 1", "got exit status 1"),
            ("echo hello; kill -9 $$", "got signal 9"),
            ("echo hello; touch litter", "stray file: litter"),
            ("echo hello; touch $TMPDIR/litter", "stray file: $TMPDIR/litter"),
        ]:
            with self.subTest(behaviour):
                self.assertIn(complaint, self.failures(behaviour)[0])

    def test_tries_each_way_of_running(self) -> None:
        header = "%! options: --lazy\n%! options: -e\n%! args: last"
        for word in ["executable", "run", "-O0", "--collect-always", "--lazy", "-e", "last"]:
            with self.subTest(word):
                self.assertTrue(self.failures(f'case " $* " in *" {word} "*) ;; *) echo hello; esac', header))

    def test_skips_on_request(self) -> None:
        behaviour = 'case "$*" in *-O0*|*--collect-always*) ;; *) echo hello; esac'
        self.assertEqual(self.failures(behaviour, "%! skip: O0 collect-always"), [])

    def test_refuses_a_misspelt_directive(self) -> None:
        for header in ["%! option: -p 2", "%! skip: collect", "%! skip: jit"]:
            with self.subTest(header), self.assertRaises(ValueError):
                self.failures("echo hello", header)

    def test_ends_a_command_that_hangs(self) -> None:
        with sandbox() as box:
            self.assertIsNone(box.run(["sleep", "1000"], time_limit=0.05).status)

    def test_forgets_only_the_names_of_variables(self) -> None:
        self.assertEqual(without_variable_names("f(_1A,a_1,[_7|_Tail])"), "f(_,a_1,[_|_Tail])")
