"""The base of the prover's tests."""

import re
from pathlib import Path

from harness.paths import ROOT
from harness.sandbox import Result, mgtp_under_test
from system.cli.case import CommandLineTest

EXAMPLES = ROOT / "examples" / "mgtp"


def status_of(result: Result) -> str:
    found = re.findall(r"^% SZS status (\w+) for ", result.stdout, re.MULTILINE)
    assert len(found) == 1, result
    return str(found[0])


def models_of(result: Result) -> list[frozenset[str]]:
    sections = re.findall(r"^% SZS output start Model.*\n((?:[^%].*\n)*)", result.stdout, re.MULTILINE)
    assert all(len(set(each.splitlines())) == each.count("\n") for each in sections), result
    return [frozenset(line[:-1] for line in section.splitlines()) for section in sections]


class ProverTest(CommandLineTest):
    def mgtp(self, *arguments: str | Path) -> Result:
        return self.box.run([mgtp_under_test(), *arguments])

    def solve(self, text: str, *options: str) -> Result:
        is_tptp = re.search(r"\b(cnf|fof|tff|include)\(", text)
        return self.mgtp(*options, self.write("problem.p" if is_tptp else "problem.mg", text))

    def assert_status(self, text: str, status: str, *options: str) -> Result:
        result = self.solve(text, *options)
        self.assertEqual(status_of(result), status, f"{text}\n{options}\n{result.stderr}")
        return result

    def assert_model(self, text: str, atoms: str, *options: str) -> None:
        result = self.assert_status(text, "Satisfiable", *options)
        self.assertEqual(models_of(result), [frozenset(atoms.split())])
