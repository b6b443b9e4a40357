"""The word-count example agrees with `tr | sort | uniq -c`."""

from harness.paths import ROOT
from harness.sandbox import Result
from system.cli.case import CommandLineTest

EXAMPLE = str(ROOT / "examples/wordcount.kl1")

# `awk 1` ends each file with a newline, so that no word spans two files.
PIPELINE = """awk 1 "$@" | tr -cs A-Za-z '\\n' | tr A-Z a-z | grep . | sort | uniq -c |
sort -k1,1nr -k2 | awk 'NR <= 20 { print $1, $2 }'"""


class WordCount(CommandLineTest):
    def expected(self, files: list[str]) -> Result:
        counted = self.box.run(["sh", "-c", PIPELINE, "sh", *files], environment={"LC_ALL": "C"})
        self.assertEqual(counted.stderr, "")
        return Result(0, counted.stdout)

    def test_in_memory(self) -> None:
        files = sorted(str(path) for path in ROOT.glob("docs/*.md"))
        expected = self.expected(files)
        self.assertEqual(expected.stdout.count("\n"), 20)
        self.assertEqual(self.kl1c("run", "-p", "2", EXAMPLE, "--", *files), expected)

    def test_executable(self) -> None:
        self.build("-o", "wordcount", EXAMPLE)
        empty = self.write("empty", "")
        odd = [self.write("a b", "It's naïve: b2b, IT\r\nit_s"), empty, self.write("c", "tail")]
        long = [self.write("long", "x" * 10_000 + " ab cde" * 5_000)]
        # These are large enough to be cut: inside words, between them, and inside a word that spans shares.
        large = [
            self.write("large", "Share and share alike, " * 50_001),
            self.write("word", "a " + "b" * 1_100_000 + " a"),
        ]
        for files in ([empty], odd, long + odd, large):
            for nodes in ("1", "2", "5"):
                with self.subTest(files=files, nodes=nodes):
                    self.assertEqual(self.box.run(["./wordcount", "-p", nodes, *files]), self.expected(files))
        with self.subTest("a pipe"):
            result = self.box.run(["sh", "-c", "cat large | ./wordcount -p 2 /dev/stdin"])
            self.assertEqual(result, self.expected(["large"]))
        with self.subTest("missing file"):
            result = self.box.run(["./wordcount", "absent"])
            self.assertEqual(result.status, 1)
            self.assertIn("absent", result.stderr)
