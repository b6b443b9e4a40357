"""Each program in the docs that is followed by an `output` block prints that output."""

import re

from harness.paths import ROOT
from harness.sandbox import Result
from system.cli.case import CommandLineTest

DOCS = ROOT / "docs"
EXAMPLE = re.compile(r"^```(\w+)\n((?:(?!```).*\n)*)```\n```output\n((?:(?!```).*\n)*)```$", re.MULTILINE)


def examples(language):
    text = "".join(page.read_text() for page in [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))])
    found = EXAMPLE.findall(text)
    assert len(found) == text.count("```output")
    assert {its_language for its_language, _, _ in found} <= {"prolog", "cpp"}
    return [(source, output) for its_language, source, output in found if its_language == language]


class Reference(CommandLineTest):
    def test_examples(self) -> None:
        self.assertTrue(examples("prolog"))
        for source, output in examples("prolog"):
            with self.subTest(source):
                self.assertEqual(self.kl1c("run", self.write("example.kl1", source)), Result(0, output))
