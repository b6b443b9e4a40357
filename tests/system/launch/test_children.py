"""The commands that kl1c and programs run: their statuses are heard, and none is left behind."""

import os
import signal

from harness.sandbox import kl1c_under_test
from system.cli.case import HELLO
from system.launch.case import LaunchTest, errands
from system.nodes.endings import PATIENCE_SECONDS, await_condition, is_alive

# Three levels of processes, each of which notes its number. The last stage waits for the others to do so.
PIPELINE = """
sh -c 'sleep 60 & echo $! $$ > first; wait' | sh -c 'trap "" TERM; echo $$ > second; exec sleep 60' |
sh -c 'until [ -s first -a -s second ]; do sleep 0.01; done; echo $$ > third; touch ready; exec sleep 60'
"""


class Children(LaunchTest):
    def test_a_failed_compiler_is_heard_when_sigchld_was_ignored(self):
        command = [kl1c_under_test(), "-c", self.write("broken.c", "this is not C\n")]
        with self.started(command, ignoring=[signal.SIGCHLD]) as process:
            self.assertIn("the C++ compiler failed", process.communicate(timeout=PATIENCE_SECONDS)[1])
            self.assertEqual(process.returncode, 2)

    def test_system_gives_the_status_when_sigchld_was_ignored(self):
        with self.started([errands(), "system", "exit 3"], ignoring=[signal.SIGCHLD]) as process:
            self.assertEqual(process.communicate(timeout=PATIENCE_SECONDS), ("768\n", ""))

    def assert_pipeline_ends(self):
        processes = [int(word) for name in ("first", "second", "third") for word in self.read(name).split()]
        self.assertEqual(len(processes), 4)
        await_condition(lambda: not any(map(is_alive, processes)))

    def test_exit_ends_a_pipeline(self):
        with self.started([errands(), "-p2", "exit", PIPELINE]) as process:
            self.assertEqual(process.wait(PATIENCE_SECONDS), 7)
            self.assert_pipeline_ends()

    def test_a_signal_ends_a_pipeline(self):
        with self.started([errands(), "system", PIPELINE]) as process:
            self.await_ready()
            process.terminate()
            self.assertEqual(process.wait(PATIENCE_SECONDS), -signal.SIGTERM)
            self.assert_pipeline_ends()

    def test_what_a_finished_command_left_running_goes_on(self):
        with self.started([errands(), "system", "sleep 60 >&- 2>&- & echo $! > daemon"]) as process:
            self.assertEqual(process.communicate(timeout=PATIENCE_SECONDS), ("0\n", ""))
            self.assertTrue(is_alive(int(self.read("daemon"))))

    def test_ctrl_c_ends_kl1c_in_the_middle_of_its_own_work(self):
        # The source never ends, so only the signal can stop the reading. The C file leaves a scratch object.
        os.mkfifo(self.box.work / "endless.kl1")
        with self.started([kl1c_under_test(), "endless.kl1", self.write("a.c", "int a;\n")]) as process:
            with open(self.box.work / "endless.kl1", "w"):
                self.assertTrue(list(self.box.temporary.glob("*/*.o")))
                process.send_signal(signal.SIGINT)
                self.assertEqual(process.wait(PATIENCE_SECONDS), -signal.SIGINT)
        self.assertEqual(self.box.files(), {"endless.kl1", "a.c"})

    def test_a_signal_to_kl1c_ends_its_compiler(self):
        compiler = self.box.work / "slow"
        compiler.write_text("#!/bin/sh\necho $$ > pid; touch ready; exec sleep 60\n")
        compiler.chmod(0o755)
        command = [kl1c_under_test(), self.write("hello.kl1", HELLO)]
        with self.started(command, environment={"KL1_CXX": str(compiler)}) as process:
            self.await_ready()
            process.send_signal(signal.SIGUSR1)
            self.assertEqual(process.wait(PATIENCE_SECONDS), -signal.SIGUSR1)
            self.assertFalse(is_alive(int(self.read("pid"))))
        self.assertEqual(self.box.files(), {"slow", "hello.kl1", "pid"})
