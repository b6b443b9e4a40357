"""Runs program tests on both back ends. KL1C names the compiler; the default is build/bin/kl1c."""

import argparse
import sys
from pathlib import Path

from harness.check import check
from harness.program import SKIPPABLE, load
from harness.sandbox import kl1c_under_test


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", action="append", default=[], choices=SKIPPABLE, help="runs to leave out")
    parser.add_argument("sources", nargs="+", type=Path, metavar="NAME.kl1")
    arguments = parser.parse_args()

    failed = False
    for source in arguments.sources:
        program = load(source)
        program.skipped.update(arguments.skip)
        failures = check(kl1c_under_test(), program)
        print("FAILED" if failures else "ok", source, flush=True)
        for failure in failures:
            print(failure, end="\n\n", flush=True)
        failed = failed or bool(failures)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
