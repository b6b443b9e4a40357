"""Times mgtp beside clingo, and runs it and E on a folder of TPTP problems in CNF."""

import argparse
import collections
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.paths import ROOT
from harness.sandbox import Command, Sandbox, executable, sandbox
from measure.bench.kernels import FOLDER
from measure.bench.timing import race
from system.mgtp import checker

EXAMPLES = ROOT / "examples" / "mgtp"
SECONDS = 5
ANSWERS = ("Unsatisfiable", "Satisfiable")


def ground(box: Sandbox, mgtp: Path) -> None:
    print(
        "| Problem | One node | clingo | clingo / ours | Two nodes | One / two |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, runs in (("queens12", 3), ("qg5_12", 9), ("reach", 5)):
        ours: Command = [mgtp, "--count", EXAMPLES / f"{name}.mg"]
        # clingo's exit status is its answer.
        clingo: Command = ["sh", "-c", 'clingo -q 0 "$0"; test $? -ge 20', FOLDER / "clingo" / f"{name}.lp"]
        one, two, theirs = race(box, [ours, [*ours, "-p", "2"], clingo], runs)
        if re.findall(r"Models *: (\d+)", theirs.output) != re.findall(r"models: (\d+)", one.output):
            sys.exit(f"{name}: the counts differ")
        print(
            f"| `{name}` | {one.seconds:.2f} s | {theirs.seconds:.2f} s | {theirs.seconds / one.seconds:.1f} "
            f"| {two.seconds:.2f} s | {one.seconds / two.seconds:.2f} |",
            flush=True,
        )


def solve(box: Sandbox, mgtp: Path, problem: Path, core: int) -> list[bool]:
    """Whether each prover refutes the problem, and then whether each finds it satisfiable."""
    text = problem.read_text(errors="replace")
    commands: list[Command] = [
        [mgtp, "--proof", f"--time-limit={SECONDS}", problem],
        ["eprover", "--auto", "--silent", f"--cpu-limit={SECONDS}", problem],
    ]
    outputs = [box.run(["taskset", "-c", str(core), *command]).stdout for command in commands]
    ours, theirs = ("".join(re.findall(r"SZS status (\w+)", output)) for output in outputs)
    if {ours, *re.findall(r"^% Status *: (\w+)", text, re.MULTILINE)} == set(ANSWERS):
        sys.exit(f"{problem.name}: mgtp says {ours}, against the header")
    if ours not in (*ANSWERS, "Timeout", "GaveUp", "MemoryOut"):
        sys.exit(f"{problem.name}: mgtp says '{ours}'")
    if ours == "Unsatisfiable":
        try:
            checker.check(outputs[0], text)
        except checker.BadProof as error:
            sys.exit(f"{problem.name}: {error}")
    return [status == answer for answer in ANSWERS for status in (ours, theirs)]


def tptp(box: Sandbox, mgtp: Path, problems: list[Path]) -> None:
    cores = sorted(os.sched_getaffinity(0))
    shares = [problems[start :: len(cores)] for start in range(len(cores))]  # noqa: E203
    with ThreadPoolExecutor(len(cores)) as pool:
        results = pool.map(
            lambda core, share: [solve(box, mgtp, each, core) for each in share], cores, shares
        )
    totals: dict[str, list[int]] = collections.defaultdict(lambda: [0] * 5)
    for share, its_results in zip(shares, results):
        for problem, result in zip(share, its_results):
            for domain in (problem.name[:3], "all"):
                totals[domain] = [total + more for total, more in zip(totals[domain], [1, *result])]
    print(
        "\n| Domain | Problems | mgtp refutes | E refutes | mgtp satisfies | E satisfies |\n|---"
        + "|--:" * 5
        + "|"
    )
    for domain, counts in sorted(totals.items()):
        print(f"| {domain} | {' | '.join(map(str, counts))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mgtp", type=executable, required=True)
    parser.add_argument("--tptp", type=Path, help="a folder of .p files")
    parser.add_argument("domains", nargs="*", help="such as LCL; naming any leaves out clingo")
    arguments = parser.parse_args()
    sys.setrecursionlimit(100_000)
    with sandbox() as box:
        if not arguments.domains:
            ground(box, arguments.mgtp)
        if arguments.tptp:
            prefixes = tuple(arguments.domains or [""])
            problems = [
                path for path in arguments.tptp.absolute().glob("*.p") if path.name.startswith(prefixes)
            ]
            if not problems:
                parser.error(f"{arguments.tptp} has no such problems")
            tptp(box, arguments.mgtp, sorted(problems))


if __name__ == "__main__":
    main()
