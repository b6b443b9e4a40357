"""A process's nodes share one budget, and keep within a cgroup's limit. The cgroup here is a fake."""

import sys

from harness.mpi import HAS_MPI, mpirun
from system.limits.case import DONE, LimitTest

LIMIT_MEGABYTES = 200
LIMIT_NAME = f"the {LIMIT_MEGABYTES} MB that the cgroup .*/groups/job allows"
# Runs a command, and leaves its peak size in kilobytes in a file.
MEASURE = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open("peak", "w"))
sys.exit(status)"""


class Budget(LimitTest):
    def confined(self, goal, *options, under=(), may_overshoot=False):
        """Fails if a real cgroup would have had the process killed, unless that depends on timing."""
        self.write("process/cgroup", "0::/job/step\n")
        self.write("process/mountinfo", f"30 20 0:26 / {self.box.work}/groups rw - cgroup2 cgroup2 rw\n")
        self.write("groups/job/memory.max", f"{LIMIT_MEGABYTES << 20}\n")
        self.write("groups/job/step/memory.max", "max\n")
        under = [sys.executable, "-c", MEASURE, *under]
        result = self.play(
            goal, *options, under=under, environment={"FAKE_PROCESS": f"{self.box.work}/process"}
        )
        if not may_overshoot:
            self.assertLess(int((self.box.work / "peak").read_text()), LIMIT_MEGABYTES << 10, goal)
        return result

    def test_one_node_may_have_most_of_the_budget(self):
        self.assertEqual(self.confined("hold(50)", "-p8"), DONE)

    def test_all_nodes_may_not(self):
        for options in ([], ["--simulate=1"]):
            result = self.confined("hold_everywhere(30)", "-p4", *options, may_overshoot=True)
            self.assert_full(result, LIMIT_NAME)

    def test_idle_nodes_give_back_what_has_died(self):
        for options in ([], ["--simulate=1"]):
            result = self.confined("take_turns(45)", "-p4", *options)
            self.assertEqual((result.status, result.stdout), (0, "done\n"), result.stderr)

    def test_the_option_sets_each_nodes_limit(self):
        self.assert_full(self.confined("hold(45)", "-p4", "-H4m"), "the limit of 4194304 words")

    def test_whatever_grows_is_stopped_in_time(self):
        endless = 10**15
        for goal in (
            "hoard",
            "atoms",
            "long_keys",
            "pages",
            f"table({endless})",
            f"pool({endless})",
            "print_shared",
            "string_output",
            'fread("/dev/zero", 100000)',
            "memo(16000000)",
        ):
            with self.subTest(goal):
                self.assert_full(self.confined(goal, "-p4"), LIMIT_NAME)

    def test_so_are_nodes_that_all_grow_at_once(self):
        for goal in ("hoard_everywhere", "vectors(40)"):
            with self.subTest(goal):
                self.assert_full(self.confined(goal, "-p4", may_overshoot=True), LIMIT_NAME)

    def test_ranks_on_one_host_divide_it(self):
        if not HAS_MPI:
            self.skipTest("this build has no MPI")
        self.assertEqual(self.confined("hold(15)", under=mpirun(2)), DONE)
        self.assert_full(self.confined("hold(50)", under=mpirun(2)), f"{LIMIT_NAME}, divided among 2 ranks")
        # The option replaces the budget.
        self.assertEqual(self.confined("hold(50)", "-H10m", under=mpirun(2)), DONE)
