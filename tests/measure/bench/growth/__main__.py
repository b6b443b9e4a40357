"""Runs each structure at one and ten times a size, and fails if a row takes over 20 times as long."""

import argparse
import re
import sys

from harness.sandbox import executable
from measure.bench.growth.race import report


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m measure.bench.growth", description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--match", default="", metavar="REGEX", help="only the rows whose names contain this")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    try:
        re.compile(arguments.match)
    except re.error as error:
        parser.error(f"--match: {error}")
    sys.exit(0 if report(arguments.kl1c, arguments.runs, arguments.match) else 1)


if __name__ == "__main__":
    main()
