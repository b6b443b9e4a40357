"""Says how the result of a run differs from the expected one."""

import difflib
import itertools
import re

from harness.sandbox import Result

_VARIABLE_NAME = re.compile(r"(?<!\w)_[0-9A-F]+\b")
_MAX_DIFF_LINES = 60
_MAX_LINE_LENGTH = 400


def without_variable_names(text: str) -> str:
    """Turns each name of an unbound variable, such as `_1A`, into `_`: it depends on an address."""
    return _VARIABLE_NAME.sub("_", text)


def describe_status(status: int | None) -> str:
    if status is None:
        return "no end within the time limit"
    return f"signal {-status}" if status < 0 else f"exit status {status}"


def text_differences(title: str, expected: str, actual: str) -> list[str]:
    if expected == actual:
        return []
    diff = difflib.unified_diff(
        expected.split("\n"), actual.split("\n"), f"expected {title}", f"actual {title}", n=2, lineterm=""
    )
    lines = (line[:_MAX_LINE_LENGTH] for line in itertools.islice(diff, _MAX_DIFF_LINES))
    return ["\n".join(lines).encode("utf-8", "backslashreplace").decode()]


def differences(expected: Result, actual: Result) -> list[str]:
    """Status and stdout must be exact; stderr too, apart from the names of variables."""
    found = []
    if actual.status != expected.status:
        found.append(f"expected {describe_status(expected.status)}, got {describe_status(actual.status)}")
    found += text_differences("stdout", expected.stdout, actual.stdout)
    found += text_differences(
        "stderr", without_variable_names(expected.stderr), without_variable_names(actual.stderr)
    )
    return found
