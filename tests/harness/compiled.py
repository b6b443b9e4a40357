"""Compiles a program once for all the tests in a process."""

import atexit
import contextlib
import functools
from pathlib import Path

from harness.sandbox import Result, kl1c_under_test, sandbox

_sandboxes = contextlib.ExitStack()
atexit.register(_sandboxes.close)


@functools.cache
def compiled(source: Path, *others: Path) -> Path:
    box = _sandboxes.enter_context(sandbox())
    result = box.run([kl1c_under_test(), "-n", "-o", source.stem, *map(box.copy, (source, *others))])
    assert result == Result(0), result
    return box.work / source.stem
