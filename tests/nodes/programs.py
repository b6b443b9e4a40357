"""Compiles the programs of this folder, once for all the tests in a process."""

import atexit
import contextlib
import functools
from pathlib import Path

from harness.sandbox import Result, kl1c_under_test, sandbox

FOLDER = Path(__file__).parent
_sandboxes = contextlib.ExitStack()
atexit.register(_sandboxes.close)


@functools.cache
def compiled(name):
    box = _sandboxes.enter_context(sandbox())
    result = box.run([kl1c_under_test(), "-o", name, box.copy(FOLDER / f"{name}.kl1")])
    assert result == Result(0), result
    return box.work / name
