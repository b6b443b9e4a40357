"""Times each built-in, method and message, and each way to suspend and call, beside KLIC."""

import argparse
import re
from pathlib import Path

from harness.sandbox import executable
from measure.bench.sweep.race import report


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m measure.bench.sweep", description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--match", default="", metavar="REGEX", help="only the rows whose names contain this")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to leave sources and executables")
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    try:
        re.compile(arguments.match)
    except re.error as error:
        parser.error(f"--match: {error}")
    report(arguments.kl1c, arguments.klic, arguments.runs, arguments.match, arguments.keep)


if __name__ == "__main__":
    main()
