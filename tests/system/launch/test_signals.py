"""A signal that ends a program first lets it flush its output, and then still ends it."""

import fcntl
import os
import signal
import struct
import termios
import time
from pathlib import Path

from harness.sandbox import mgtp_under_test
from system.launch.case import LaunchTest, errands
from system.nodes.endings import PATIENCE_SECONDS, await_condition, is_alive

NAMES = "HUP INT QUIT ABRT USR1 USR2 ALRM TERM XCPU VTALRM PROF IO PWR SYS RTMIN RTMAX"
# A sanitizer would otherwise take the signal for itself.
UNSANITIZED = {"ASAN_OPTIONS": "handle_segv=0", "UBSAN_OPTIONS": "handle_segv=0"}
CRASHES = """:- inline:"#include <stdlib.h>".
:- module main.
main :- builtin:print(before), unix:argc(Count), crash(Count).
crash(0) :- inline:"abort();":[] | true.
crash(1) :- inline:"*(volatile int*)16 = 1;":[] | true.
"""


def await_full(pipe):
    def waiting():
        return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]

    await_condition(lambda: waiting() == fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ))


def catches(pid, number):
    mask = Path(f"/proc/{pid}/status").read_text().partition("SigCgt:")[2].split()[0]
    return int(mask, 16) >> (number - 1) & 1


class Signals(LaunchTest):
    def assert_flushed(self, process, number):
        output, report = process.communicate(timeout=PATIENCE_SECONDS)
        self.assertEqual((process.returncode, output, self.read("log")), (-number, "buffered\n", "logged\n"))
        return report

    def test_every_signal(self):
        for number in (getattr(signal, "SIG" + name) for name in NAMES.split()):
            with self.subTest(number), self.started([errands(), "spin"]) as process:
                self.await_ready()
                process.send_signal(number)
                self.assertRegex(
                    self.assert_flushed(process, number), r"\Aerror: (interrupted|terminated.*)\n\Z"
                )

    def test_repeats_change_nothing(self):
        for nodes in ["1", "3"] * 5:
            with self.started([errands(), "-p", nodes, "spin"]) as process:
                self.await_ready()
                deadline = time.monotonic() + PATIENCE_SECONDS
                while process.poll() is None and time.monotonic() < deadline:
                    process.send_signal(signal.SIGTERM)
                self.assert_flushed(process, signal.SIGTERM)

    def test_an_ignored_signal_stays_ignored(self):
        with self.started([errands(), "spin"], ignoring=[signal.SIGHUP]) as process:
            self.await_ready()
            process.send_signal(signal.SIGHUP)
            process.send_signal(signal.SIGTERM)
            self.assert_flushed(process, signal.SIGTERM)

    def test_files_are_flushed_while_the_standard_output_is_blocked(self):
        with self.started([errands(), "flood"]) as process:
            await_full(process.stdout)
            process.send_signal(signal.SIGHUP)
            self.assertEqual(process.wait(PATIENCE_SECONDS), -signal.SIGHUP)
            self.assertGreaterEqual(len(self.read("log")), len(process.stdout.read()))
            self.assertEqual(process.stderr.read(), "error: terminated by signal 1 (Hangup)\n")

    def test_it_dies_even_if_its_last_words_block(self):
        for order in ("spin", "nodes"):
            fill = 'head -c 65536 /dev/zero >&2; exec "$@" >&2'
            with self.subTest(order), self.started(["sh", "-c", fill, "sh", errands(), order]) as process:
                await_condition(lambda: catches(process.pid, signal.SIGPWR))
                process.send_signal(signal.SIGUSR1)
                self.assertEqual(process.wait(PATIENCE_SECONDS), -signal.SIGUSR1)

    def test_a_forked_process(self):
        with self.started([errands(), "fork"]) as process:
            child = int(process.stdout.readline())
            self.await_ready()
            os.kill(child, signal.SIGTERM)
            await_condition(lambda: not is_alive(child))
            self.assertEqual((process.stdout.read(), self.read("log")), ("buffered\n", "logged\n"))

    def test_a_crash_in_inline_c(self):
        self.build("-n", "-O0", "-o", "crash", self.write("crash.kl1", CRASHES))
        for arguments, number in (([], signal.SIGABRT), (["write"], signal.SIGSEGV)):
            with self.subTest(number), self.started(["./crash", *arguments], (), UNSANITIZED) as process:
                output = process.communicate(timeout=PATIENCE_SECONDS)[0]
                self.assertEqual((process.returncode, output), (-number, "before\n"))

    def test_the_prover_says_why_it_stopped(self):
        endless = self.write("endless.mg", "true --> n(0).\nn(X), {{Y := X + 1}} --> n(Y).\n")
        for number, status in ((signal.SIGXCPU, "Timeout"), (signal.SIGHUP, "User")):
            with self.subTest(number), self.started([mgtp_under_test(), endless]) as process:
                await_condition(lambda: catches(process.pid, signal.SIGRTMAX))
                process.send_signal(number)
                output = process.communicate(timeout=PATIENCE_SECONDS)[0]
                self.assertEqual(process.returncode, -number)
                self.assertEqual(output, f"% SZS status {status} for endless\n")
