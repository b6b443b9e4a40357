"""Whatever goes wrong on one node ends the run on all, with one message and no process left."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path

from system.nodes.programs import compiled

# The other nodes would go on for a minute or for ever. How soon a run really ends is in `make compare`.
PATIENCE_SECONDS = 30
FAILURE = """faults.kl1:26:1: error: main:impossible(1) failed: no clause matches (on node 2)
faults.kl1:26:1: note: clause 1 needs argument 1 to match 0, but it is 1
help: add a clause for this goal, perhaps after 'otherwise.', or mend its caller
"""


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def await_condition(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


class Endings:
    """A test case mixes this in, and gives launch(program), the start of a command for three nodes."""

    @contextlib.contextmanager
    def started(self, *arguments):
        """Nobody reads the standard output, so a node that writes much is blocked."""
        with subprocess.Popen(
            [*self.launch(compiled("faults")), *arguments],
            cwd=self.box.work,
            env={**os.environ, "TMPDIR": str(self.box.temporary)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            try:
                yield process
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

    def ending(self, *arguments):
        with self.started(*arguments) as process:
            return process.wait(PATIENCE_SECONDS), process.stderr.read()

    def waiting_process(self):
        ready = self.box.work / "ready"
        await_condition(ready.exists)
        return int(ready.read_text())

    def test_a_failure(self):
        self.assertEqual(self.ending("fail", "spin"), (1, FAILURE))

    def test_an_exit(self):
        self.assertEqual(self.ending("exit", "spin"), (7, ""))

    def test_a_heap_limit(self):
        status, message = self.ending("-H1m", "hoard", "spin")
        self.assertEqual(status, 1)
        self.assertRegex(message, r"\Aerror: the heap is full.*\(on node 2\)\nhelp: .*\n\Z")

    def test_a_command_does_not_outlive_the_run(self):
        self.assertEqual(self.ending("exit", "command"), (7, ""))
        self.assertFalse(is_alive(int((self.box.work / "command.pid").read_text())))

    def test_ctrl_c(self):
        with self.started("wait", "spin") as process:
            last = self.waiting_process()
            process.send_signal(signal.SIGINT)
            self.assertNotEqual(process.wait(PATIENCE_SECONDS), 0)
            await_condition(lambda: not is_alive(last))
            self.assertEqual(process.stderr.read(), self.INTERRUPTED)
