"""Times the benchmark programs, the sweep, the compiler and the pool's jobs, and prints Markdown tables."""

import argparse
from pathlib import Path

from harness.folder import programs_in
from harness.sandbox import executable
from measure.bench import pool_jobs
from measure.bench.compare import Comparisons
from measure.bench.groups import Group, groups
from measure.bench.growth import race as growth
from measure.bench.kernels import build_table, measure, measure_builds, table
from measure.bench.sweep import race
from measure.compiling import run as compiling

SWEEP = "sweep"
GROWTH = "growth"
OUTSIDE = "outside"
COMPILING = "compiling"


def report_group(group: Group, names: list[str], kl1c: Path, klic: Path | None, runs: int) -> None:
    sources = [source for source in group.sources if group.name in names or source.stem in names]
    if not sources:
        return
    chosen = [source.stem for source in sources]
    rows = [measure(source, kl1c, klic, runs) for source in sources]
    print(f"## {group.name}", table(chosen, rows), sep="\n\n", end="\n\n", flush=True)
    if group.times_builds:
        builds = [measure_builds(source, kl1c, klic, runs) for source in sources]
        print(build_table(chosen, builds), end="\n\n", flush=True)


def main() -> None:
    everything = [*(group.name for group in groups()), SWEEP, GROWTH, COMPILING, *pool_jobs.NAMES]
    known = [*everything, OUTSIDE, *(source.stem for group in groups() for source in group.sources)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("--outside", type=programs_in, default=[], help="a folder of programs to time too")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("programs", nargs="*", help=f"some of: {' '.join(known)}")
    arguments = parser.parse_args()
    names = arguments.programs or everything
    kl1c, klic, runs = arguments.kl1c, arguments.klic, arguments.runs
    if unknown := sorted(set(names) - set(known)):
        parser.error(f"no such benchmark: {' '.join(unknown)}")
    if runs < 1:
        parser.error("--runs must be at least 1")
    if arguments.outside and not klic:
        parser.error("outside programs are timed beside KLIC: name it with KLIC=path/to/klic")
    if OUTSIDE in names and not arguments.outside:
        parser.error("name the folder of outside programs with OUTSIDE=folder")

    for group in groups():
        report_group(group, names, kl1c, klic, runs)
    if arguments.outside:
        print(f"## {OUTSIDE}\n")
        print(*Comparisons(kl1c, klic, arguments.outside, runs).untuned(), sep="\n", end="\n\n", flush=True)
    if SWEEP in names:
        print(f"## {SWEEP}\n", flush=True)
        race.report(kl1c, klic, runs)
    if GROWTH in names:
        print(f"## {GROWTH}\n", flush=True)
        growth.report(kl1c, runs)
    if COMPILING in names:
        print(f"## {COMPILING}\n", flush=True)
        compiling.report(kl1c)
    pool_jobs.report(names, kl1c, runs)


if __name__ == "__main__":
    main()
