"""Batches, flow control, merged updates and the directory goal. In simulation none depends on the machine."""

import json
from pathlib import Path

from harness.compiled import compiled
from system.cli.case import CommandLineTest

SOURCE = Path(__file__).with_name("traffic.kl1")
SLOW_PEER = "--costs=latency=20ms"


class Traffic(CommandLineTest):
    def run_goal(self, goal, *options, program=None):
        # Input from a pipe may come late, which would move the virtual clock.
        self.write("goal", f"{goal}.\n")
        command = [program or compiled(SOURCE), "-p2", "--simulate=1", *options]
        return self.box.run(["sh", "-c", 'exec "$@" < goal', "sh", *command])

    def stats(self, goal, expected, *options):
        result = self.run_goal(goal, "--stats=json", *options)
        self.assertEqual((result.status, result.stdout), (0, f"{expected}\n"), result.stderr)
        return json.loads(result.stderr)

    def test_single_requests_travel_in_batches(self):
        for options in ("[]", "[layout(hashed)]", "[protocol(full)]"):
            stats = self.stats(f"flood({options},50000)", 50000)
            self.assertGreater(stats["pool_messages"], 40000, options)
            self.assertLess(stats["pool_batches"], stats["pool_messages"] / 50, options)

    def test_a_writer_that_never_waits_is_held_back(self):
        stats = self.stats("flood([layout(hashed)],400000)", 50000, SLOW_PEER, "-h32k", "-H400k")
        self.assertLess(stats["nodes"][0]["heap_bytes"], 16 << 20)

    def test_the_limit_is_in_bytes(self):
        self.stats("bulk(4000)", 1, SLOW_PEER, "-h32k", "-H1m")

    def test_additions_are_summed_before_they_are_sent(self):
        self.assertLess(self.stats("tally(30000)", "[{0,10000},{1,10000},{2,10000}]")["pool_messages"], 20)

    def test_but_not_so_that_they_wrap(self):
        self.stats("huge_sums", "huge")

    def test_an_addition_that_nothing_follows_still_takes_effect(self):
        self.stats("unsynced", 5)

    def test_a_wrong_type_on_another_node_names_the_key(self):
        for options in ("[]", "[layout(hashed)]", "[protocol(full)]", "[small_writes(writer)]"):
            result = self.run_goal(f"wrong_type({options})")
            self.assertEqual(result.status, 1, options)
            self.assertRegex(
                result.stderr, r'opened at \S*traffic.kl1:\d+.* the key k\("ey"\) has the value a,'
            )

    def test_a_worker_on_this_node_does_not_delay_those_after_it(self):
        # A million reductions take 10 ms.
        self.assertLess(self.stats("own_first(1000000)", 2)["virtual_seconds"], 0.011)

    def test_a_seed_gives_the_same_run(self):
        for goal, expected in (("flood([],60000)", 50000), ("tally(3000)", "[{0,1000},{1,1000},{2,1000}]")):
            self.assertEqual(self.stats(goal, expected), self.stats(goal, expected))

    def test_table_work_is_charged(self):
        def seconds(costs):
            return self.stats("flood([layout(centralized)],10000)", 10000, f"--costs={costs}")[
                "virtual_seconds"
            ]

        self.assertAlmostEqual(seconds("lookup=1us") - seconds("lookup=0ns"), 0.01, places=4)

    def test_the_directory_goal_shows_in_the_profile_and_the_timeline(self):
        self.build("-g", "-o", "traced", str(SOURCE))
        result = self.run_goal("flood([],3000)", "--profile", "--timeline=run.json", program="./traced")
        self.assertRegex(result.stderr, r"% +[\d.]+ +[1-9]\d* +0  pool:directory/1\n")
        events = json.loads((self.box.work / "run.json").read_text())["traceEvents"]
        self.assertEqual({event["tid"] for event in events if event["name"] == "pool:directory"}, {0, 1})
