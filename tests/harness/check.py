"""Runs a program test in every way that it must work, and collects what went wrong."""

import re
import shlex
from dataclasses import replace
from pathlib import Path

from harness.compare import differences, without_variable_names
from harness.mpi import HAS_MPI, mpirun
from harness.program import Program
from harness.sandbox import Command, Result, sandbox

MOST_RANKS = 5


def _run(program: Program, command: Command, stdin: bytes) -> tuple[Result, list[str]]:
    """Runs a command in a fresh folder that holds the sources; also returns any complaint about litter."""
    with sandbox() as box:
        for path in [*program.data_files, *program.sources]:
            box.copy(path)
        before = box.files()
        result = box.run(command, stdin)
        strays = [] if program.tolerant else sorted(box.files() - before)
        return result, [f"left a stray file: {name}" for name in strays]


def _report(command: Command, problems: list[str]) -> list[str]:
    return ["\n".join(["$ " + shlex.join(map(str, command)), *problems])] if problems else []


def _check_run(program: Program, command: Command, warnings: str = "") -> list[str]:
    if program.arguments:
        command = [*command, "--", *program.arguments]
    result, litter = _run(program, command, program.stdin)
    result = replace(result, stderr=warnings + re.sub(r"virtual time: .*\n$", "", result.stderr))
    expected = program.expected
    if program.tolerant:
        expected = replace(expected, stdout=without_variable_names(expected.stdout))
        result = replace(result, stdout=without_variable_names(result.stdout))
    return _report(command, differences(expected, result) + litter)


def _check_other_networks(program: Program, executable: Path, warnings: str) -> list[str]:
    """A program for several nodes must do the same in simulation, and with a rank for each node."""
    failures = []
    counts = {}
    for seed, options in enumerate(program.option_sets):
        if "-p" not in options:
            continue
        if "simulation" not in program.skipped:
            failures += _check_run(program, [executable, *options, f"--simulate={seed}"], warnings)
        place = options.index("-p")
        _, count, *after = options[place:]
        counts[int(count)] = options[:place] + after
    ranks = max((nodes for nodes in counts if nodes <= MOST_RANKS), default=1)
    if ranks > 1 and HAS_MPI and "mpi" not in program.skipped:
        failures += _check_run(program, [*mpirun(ranks), executable, *counts[ranks]], warnings)
    return failures


def _check_executable(kl1c: Path, program: Program) -> list[str]:
    option_sets = list(program.option_sets)
    if "collect-always" not in program.skipped:
        option_sets += [[*options, "--collect-always"] for options in program.option_sets]
    with sandbox() as output:
        executable = output.work / program.sources[0].stem
        names = [source.name for source in program.sources]
        command: Command = [kl1c, *program.compiler_options, "--backend=c++", "-n", "-o", executable, *names]
        compiled, litter = _run(program, command, b"")
        if compiled.status != 0:
            return _report(command, differences(program.expected, compiled) + litter)
        failures = _report(command, litter)
        for options in option_sets:
            # `kl1c run` writes the compiler's warnings and the program's messages to one stream.
            failures += _check_run(program, [executable, *options], warnings=compiled.stderr)
        return failures + _check_other_networks(program, executable, compiled.stderr)


def _check_in_memory(kl1c: Path, program: Program) -> list[str]:
    """Each of these runs compiles anew, so the variations take only the last set of options."""
    option_sets = []
    if "jit" not in program.skipped:
        option_sets += program.option_sets
        if "collect-always" not in program.skipped:
            option_sets.append([*program.option_sets[-1], "--collect-always"])
    if "O0" not in program.skipped:
        option_sets.append(["-O0", *program.option_sets[-1]])
    names = [source.name for source in program.sources]
    run: Command = [kl1c, "run", *program.compiler_options]
    return [failure for options in option_sets for failure in _check_run(program, [*run, *options, *names])]


def check(kl1c: Path, program: Program) -> list[str]:
    """A report for each command that misbehaved."""
    return _check_executable(kl1c, program) + _check_in_memory(kl1c, program)
