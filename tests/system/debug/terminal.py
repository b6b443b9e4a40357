"""Talks to a command through a pseudo-terminal."""

import fcntl
import os
import pty
import select
import signal
import subprocess
import termios
import time
from collections.abc import Mapping

from harness.sandbox import TIME_LIMIT_SECONDS, Command, Sandbox, decode


def _take_terminal() -> None:
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    # A shell starts its background jobs with Ctrl-C ignored, and the tests may be one.
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Terminal:
    def __init__(self, box: Sandbox, command: Command, environment: Mapping[str, str] | None = None) -> None:
        self._master, slave = pty.openpty()
        termios.tcsetwinsize(slave, (50, 200))
        private = {"XDG_CACHE_HOME": str(box.cache), "XDG_STATE_HOME": str(box.root), "HOME": str(box.root)}
        self._process = subprocess.Popen(
            command,
            cwd=box.work,
            env={"PATH": os.environ["PATH"], "TERM": "xterm", **private, **(environment or {})},
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            preexec_fn=_take_terminal,
        )
        os.close(slave)
        self._unread = ""

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._master)

    def send(self, keys: str) -> None:
        os.write(self._master, keys.encode())

    def expect(self, text: str) -> str:
        """Gives what is shown, up to and with the text."""
        deadline = time.monotonic() + TIME_LIMIT_SECONDS
        while text not in self._unread:
            try:
                ready = select.select([self._master], [], [], max(deadline - time.monotonic(), 0))[0]
                more = os.read(self._master, 4096) if ready else b""
            except OSError:  # The command has ended.
                more = b""
            if not more:
                raise AssertionError(f"expected {text!r}, but saw {self._unread!r}")
            self._unread += decode(more).replace("\r", "")
        before, _, self._unread = self._unread.partition(text)
        return before + text

    def await_editing(self) -> None:
        """A line editor shows its prompt before it takes the keys from the terminal's driver."""
        deadline = time.monotonic() + TIME_LIMIT_SECONDS
        while termios.tcgetattr(self._master)[3] & termios.ICANON and time.monotonic() < deadline:
            time.sleep(0.005)

    def status(self) -> int:
        return self._process.wait(TIME_LIMIT_SECONDS)
