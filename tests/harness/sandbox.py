"""Runs commands in a temporary folder, with a time limit, and notices the files that they leave."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.paths import ROOT

TIME_LIMIT_SECONDS = 120.0
HAS_JIT = "KL1_WITHOUT_JIT" not in os.environ

Command = Sequence[str | Path]


def kl1c_under_test() -> Path:
    """The compiler that KL1C names, or else the one that `make` builds."""
    return Path(os.environ.get("KL1C", ROOT / "build/bin/kl1c")).absolute()


def mgtp_under_test() -> Path:
    return kl1c_under_test().with_name("mgtp")


def executable(name: str) -> Path:
    """The absolute path of a command, which stays valid inside a sandbox."""
    found = shutil.which(name)
    if not found:
        raise ValueError(f"{name} is not an executable")
    return Path(found).absolute()


def decode(data: bytes) -> str:
    """Text that compares equal only if the bytes do, whatever their encoding."""
    return data.decode("utf-8", "surrogateescape")


@dataclass(frozen=True)
class Result:
    """How a command ended. A negative status is a signal's number; None means that time ran out."""

    status: int | None
    stdout: str = ""
    stderr: str = ""


class Sandbox:
    """A working folder, with a cache and a temporary folder of its own beside it."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.work = root / "work"
        self.cache = root / "cache"
        self.temporary = root / "tmp"
        for folder in (self.work, self.cache, self.temporary):
            folder.mkdir()

    def copy(self, source: Path) -> str:
        """Copies a file into the working folder and returns its name there."""
        shutil.copyfile(source, self.work / source.name)
        return source.name

    def files(self) -> set[str]:
        """Everything in the working folder, and, as `$TMPDIR/name`, in the temporary one."""
        return {str(path.relative_to(self.work)) for path in self.work.rglob("*")} | {
            f"$TMPDIR/{path.name}" for path in self.temporary.iterdir()
        }

    def run(
        self,
        command: Command,
        stdin: bytes = b"",
        environment: Mapping[str, str] | None = None,
        time_limit: float = TIME_LIMIT_SECONDS,
    ) -> Result:
        private = {"XDG_CACHE_HOME": str(self.cache), "TMPDIR": str(self.temporary)}
        with subprocess.Popen(
            command,
            cwd=self.work,
            env={**os.environ, **private, **(environment or {})},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        ) as process:
            try:
                stdout, stderr = process.communicate(stdin, timeout=time_limit)
                return Result(process.returncode, decode(stdout), decode(stderr))
            except subprocess.TimeoutExpired as expired:
                _kill_group(process.pid)
                return Result(None, decode(expired.stdout or b""), decode(expired.stderr or b""))
            except KeyboardInterrupt:
                _kill_group(process.pid)
                raise


def _kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


@contextlib.contextmanager
def sandbox() -> Iterator[Sandbox]:
    with tempfile.TemporaryDirectory(prefix="kl1-test-") as root:
        yield Sandbox(Path(root))
