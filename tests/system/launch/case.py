"""The base of the tests of how a program starts and ends."""

import contextlib
import os
import resource
import signal
import subprocess
from pathlib import Path

from harness.compiled import compiled
from system.cli.case import CommandLineTest
from system.nodes.endings import await_condition

SOURCE = Path(__file__).with_name("errands.kl1")


def errands():
    return compiled(SOURCE)


class LaunchTest(CommandLineTest):
    @contextlib.contextmanager
    def started(self, command, ignoring=(), environment=None):
        """The command leads a process group, which is killed afterwards. It writes no core file."""

        def prepare():
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
                signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)

        private = {"TMPDIR": str(self.box.temporary), "XDG_CACHE_HOME": str(self.box.cache)}
        with subprocess.Popen(
            command,
            cwd=self.box.work,
            env={**os.environ, **private, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=prepare,
        ) as process:
            try:
                yield process
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def await_ready(self):
        ready = self.box.work / "ready"
        await_condition(ready.exists)
        ready.unlink()

    def read(self, name):
        return (self.box.work / name).read_text()
