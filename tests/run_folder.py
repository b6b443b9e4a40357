"""Runs a folder of programs from outside the project on both back ends. `make outside-tests` calls this.

KL1C names the compiler; the default is build/bin/kl1c.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness.check import check
from harness.compare import describe_status
from harness.folder import Entry, programs_in
from harness.program import SKIPPABLE, Program
from harness.sandbox import Result, executable, kl1c_under_test, sandbox


@dataclass
class Skipped:
    """There is nothing to compare the program with."""

    reason: str


def ask_oracle(oracle: Path, program: Program) -> Result | Skipped:
    """What a program does on one node under another compiler, provided that it finishes normally."""
    with sandbox() as box:
        # The data comes afterwards, or the oracle might reuse an old object file in it.
        if box.run([oracle, "-o", "by-oracle", *map(box.copy, program.sources)]).status != 0:
            return Skipped("the oracle cannot compile it")
        for path in program.data_files:
            box.copy(path)
        result = box.run(["./by-oracle", *program.arguments], program.stdin)
    return result if result.status == 0 else Skipped(f"{describe_status(result.status)} under the oracle")


def judge(entry: Entry, oracle: Path | None, nodes: int | None) -> list[str] | Skipped:
    """A report for each command that misbehaved."""
    program = entry.load()
    if not entry.states_outcome():
        answer = ask_oracle(oracle, program) if oracle else Skipped("no expected output")
        if isinstance(answer, Skipped):
            return answer
        program.expected = answer
    # An outside program may be far too large for the other variations.
    program.skipped = set(SKIPPABLE) - {"jit"}
    if nodes:
        program.option_sets = [
            options if "-p" in options else ["-p", str(nodes), *options] for options in program.option_sets
        ]
    return check(kl1c_under_test(), program)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--klic", type=executable, help="the oracle for programs with no expected output")
    parser.add_argument("--nodes", type=int, help="the -p of programs that do not give their own")
    parser.add_argument("entries", type=programs_in, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.nodes is not None and arguments.nodes < 1:
        parser.error("--nodes must be at least 1")

    def verdict_on(entry: Entry) -> list[str] | Skipped:
        try:
            return judge(entry, arguments.klic, arguments.nodes)
        except (ValueError, OSError) as error:
            return [str(error)]

    passed = failed = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for entry, verdict in zip(arguments.entries, pool.map(verdict_on, arguments.entries)):
            if isinstance(verdict, Skipped):
                print(f"skipped {entry.name}: {verdict.reason}", flush=True)
            elif verdict:
                failed += 1
                print(f"FAILED  {entry.name}", *verdict, sep="\n", flush=True)
            else:
                passed += 1
                print(f"ok      {entry.name}", flush=True)
    if passed + failed == 0:
        print("Nothing was checked: add NAME.out files, or name an oracle with KLIC=", file=sys.stderr)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
