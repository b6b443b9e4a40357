"""Times the kernels and the pool's jobs, and prints Markdown tables."""

import argparse

from harness.sandbox import executable
from measure.bench import pool_jobs
from measure.bench.kernels import FOLDER, measure, table


def main() -> None:
    kernels = sorted(path.stem for path in FOLDER.glob("*.kl1"))
    known = kernels + pool_jobs.NAMES
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("programs", nargs="*", help=f"some of: {' '.join(known)}")
    arguments = parser.parse_args()
    names = arguments.programs or known
    if unknown := sorted(set(names) - set(known)):
        parser.error(f"no such benchmark: {' '.join(unknown)}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if chosen := [name for name in names if name in kernels]:
        print(
            table(chosen, [measure(name, arguments.kl1c, arguments.klic, arguments.runs) for name in chosen])
        )
    pool_jobs.report(names, arguments.kl1c, arguments.runs)


if __name__ == "__main__":
    main()
