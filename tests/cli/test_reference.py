"""Each program in the docs that is followed by an `output` block prints that output."""

import re
from pathlib import Path

from cli.case import CommandLineTest
from harness.sandbox import Result

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = re.compile(r"^```prolog\n((?:(?!```).*\n)*)```\n```output\n((?:(?!```).*\n)*)```$", re.MULTILINE)


class Reference(CommandLineTest):
    def test_examples(self) -> None:
        text = "".join(page.read_text() for page in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))])
        examples = EXAMPLE.findall(text)
        self.assertEqual(len(examples), text.count("```output"))
        self.assertTrue(examples)
        for source, output in examples:
            with self.subTest(source):
                self.assertEqual(self.kl1c("run", self.write("example.kl1", source)), Result(0, output))
