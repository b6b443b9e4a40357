"""Checks kl1c against the programs in KLIC's source tree, which is not part of this project.

Each program in test/ must print its .res.cmp, and each that disttest/ tests what its cmpdir has. Given KLIC's
driver too, each program in examples/ that finishes normally under KLIC must print the same here, the names of
unbound variables aside.
"""

import argparse
import os
import re
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from harness.compare import describe_status, differences, without_variable_names
from harness.mpi import mpirun
from harness.sandbox import Command, Result, decode, executable, sandbox

# What the examples that need input are given.
ARGUMENTS = {"nqueens": ["6"]}
TYPED = {
    "counter": b"up.\nup(5).\nshow.\nreset.\nshow.\ndone.\n",
    "fiblazy": b"more.\n" * 8 + b"done.\n",
    "smallset": b"ins(3).\nins(1).\nhas(3).\nhas(2).\ndone.\n",
}

# What is wrong, or None if the program cannot be judged.
Verdict = list[str] | None


def compare(kl1c: Path, sources: list[Path], expected: Result, normalise: Callable[[str], str]) -> list[str]:
    """Runs both back ends in a copy of the sources' folder, since some programs read their neighbours."""
    names = [source.name for source in sources]
    arguments = ARGUMENTS.get(sources[0].stem, [])
    routes: dict[str, list[Command]] = {
        "C++": [[kl1c, "-o", "program", *names], ["./program", *arguments]],
        # The compiler's warnings would be taken for the program's own stderr.
        "JIT": [[kl1c, "run", "-w", *names, "--", *arguments]],
    }
    problems = []
    for route, commands in routes.items():
        with sandbox() as box:
            for source in sources[0].parent.glob("*.kl1"):
                box.copy(source)
            for command in commands:
                result = box.run(command, TYPED.get(sources[0].stem, b""))
                if result.status != 0:
                    problems.append(f"{route}: {describe_status(result.status)}\n{result.stderr[:2000]}")
                    break
            else:
                found = differences(
                    replace(expected, stdout=normalise(expected.stdout)),
                    replace(result, stdout=normalise(result.stdout)),
                )
                problems += [f"{route}: {difference}" for difference in found]
    return problems


def check_test(kl1c: Path, source: Path) -> Verdict:
    return compare(kl1c, [source], Result(0, decode(source.with_suffix(".res.cmp").read_bytes())), str)


def modules_in(source: Path) -> set[str]:
    return set(re.findall(r"^\s*:- *module[ (]+(\w+)", decode(source.read_bytes()), re.MULTILINE))


def with_libraries(source: Path) -> list[Path]:
    """A source, and each neighbour that is not a program and defines a module that the source calls."""
    called = set(re.findall(r"(\w+):\w", decode(source.read_bytes()))) - modules_in(source)
    neighbours = {path: modules_in(path) for path in sorted(source.parent.glob("*.kl1"))}
    libraries = [path for path, modules in neighbours.items() if modules & called and "main" not in modules]
    return [source, *libraries]


def under_klic(klic: Path, sources: list[Path]) -> Result | None:
    with sandbox() as box:
        if box.run([klic, "-o", "program", *map(box.copy, sources)]).status != 0:
            return None
        name = sources[0].stem
        return box.run(["./program", *ARGUMENTS.get(name, [])], TYPED.get(name, b""))


def check_example(kl1c: Path, klic: Path, source: Path) -> Verdict:
    sources = with_libraries(source)
    theirs = under_klic(klic, sources)
    if theirs is None or theirs.status != 0:
        return None
    return compare(kl1c, sources, theirs, without_variable_names)


def check_distributed(kl1c: Path, source: Path) -> Verdict:
    """A program of disttest/, or the parallel N-queens, on threads, in simulation and on MPI."""
    is_queens = source.stem == "nqueens"
    sources = with_libraries(source) if is_queens else [source, source.with_name("lib.kl1")]
    answer = "92\n" if is_queens else decode((source.parent / "cmpdir" / f"{source.stem}.out").read_bytes())
    launches = [["./program", f"-p{nodes}"] for nodes in (1, 2, 3, 5, 7, 8, 9, 10)]
    launches += [["./program", "-p5", mode] for mode in ("--lazy", "-e")]
    launches += [[*launch, f"--simulate={seed}"] for seed, launch in enumerate(launches)]
    launches += [[*mpirun(2), "./program"], [*mpirun(3), "./program", "-p3", "--lazy"]]
    problems = []
    with sandbox() as box:
        built = box.run([kl1c, "-o", "program", *map(box.copy, sources)])
        if built.status != 0:
            return [built.stderr]
        for launch in launches:
            result = box.run([*launch, *(["8"] if is_queens else [])])
            # N-queens writes its answer to the standard error.
            text = re.sub(r"virtual time: .*\n", "", result.stdout + result.stderr)
            found = differences(Result(0, answer), Result(result.status, text))
            problems += [f"{' '.join(launch)}: {difference}" for difference in found]
    return problems


def distributed_tests(tree: Path) -> list[Path]:
    makefile = decode((tree / "disttest" / "Makefile").read_bytes()).replace("\\\n", " ")
    names = re.findall(r"(\w+)\.tst", re.findall(r"^TEST *=.*", makefile, re.MULTILINE)[0])
    return [*(tree / "disttest" / f"{name}.kl1" for name in names), tree / "examples/parallel/nqueens.kl1"]


def check_all(title: str, sources: list[Path], check: Callable[[Path], Verdict]) -> bool:
    passed = failed = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for source, verdict in zip(sources, pool.map(check, sources)):
            name = f"{source.parent.name}/{source.name}"
            if verdict is None:
                print(f"skipped {name}: it does not finish normally under KLIC", flush=True)
            elif verdict:
                failed += 1
                print(f"FAILED  {name}", *verdict, sep="\n", flush=True)
            else:
                passed += 1
                print(f"ok      {name}", flush=True)
    print(f"{title}: {passed} passed, {failed} failed\n")
    return passed > 0 and failed == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kl1c", type=executable, required=True)
    parser.add_argument("--klic", type=executable, help="KLIC's compiler driver")
    parser.add_argument("tree", type=Path, help="the folder klic-3.014")
    arguments = parser.parse_args()
    kl1c, klic = arguments.kl1c, arguments.klic

    sources = sorted(arguments.tree.glob("test/*.kl1"))
    tests = [source for source in sources if source.with_suffix(".res.cmp").exists()]
    if not tests:
        parser.error(f"{arguments.tree} has no test/*.res.cmp")

    passed = check_all("KLIC's tests", tests, lambda source: check_test(kl1c, source))
    passed &= check_all(
        "KLIC's distributed tests",
        distributed_tests(arguments.tree),
        lambda source: check_distributed(kl1c, source),
    )
    if klic:
        examples = sorted(arguments.tree.glob("examples/**/*.kl1"))
        passed &= check_all("KLIC's examples", examples, lambda source: check_example(kl1c, klic, source))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
