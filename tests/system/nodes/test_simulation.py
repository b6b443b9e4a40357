"""Flow control, work stealing, costs and statistics. In simulation these do not depend on the machine."""

import json

from harness.sandbox import Result, kl1c_under_test
from system.cli.case import CommandLineTest
from system.nodes.programs import compiled


def triangle(n):
    return n * (n + 1) // 2


class Simulation(CommandLineTest):
    def stats(self, what, expected, *options):
        result = self.box.run([compiled("flow"), "--simulate=1", "--stats=json", *options, what])
        self.assertEqual((result.status, result.stdout), (0, f"{expected}\n"), result.stderr)
        self.assertEqual(result.stderr.count("\n"), 1)
        return json.loads(result.stderr)

    def test_a_slow_reader_holds_the_writer_back(self):
        self.stats("slow_reader", triangle(600_000), "-p2", "-h32k", "-H300k")

    def test_so_does_one_that_sleeps(self):
        self.stats("napping_reader", triangle(3_000_000), "-p2", "-h32k", "-H4m")

    def test_so_does_the_end_of_a_pipeline(self):
        self.stats("pipeline", triangle(600_000), "-p3", "-h32k", "-H300k")

    def test_a_reader_that_waits_for_the_writer_does_not(self):
        naps = 200_000 // 10_000
        self.assertLess(
            self.stats("waiting_reader", triangle(200_000), "-p2")["virtual_seconds"], naps + 0.05
        )

    def test_a_slow_reader_behind_a_merger_holds_the_writer_back(self):
        self.stats("merged", triangle(600_000), "-p2", "-h32k", "-H300k")

    def test_two_writers_do_not_wait_for_each_other(self):
        self.assertLess(self.stats("swap", "done", "-p2")["virtual_seconds"], 8 * 0.06)

    def test_a_polling_node_still_answers(self):
        self.stats("poller", "done", "-p3")

    def test_a_merger_feeds_a_reader_that_only_polls(self):
        self.stats("polled_merger", "done", "-p2")

    def test_goals_are_sent_no_faster_than_they_are_run(self):
        self.stats("goals", "done", "-p2", "-h32k", "-H300k")

    def test_large_elements_and_goals_count_for_their_size(self):
        self.stats("large_elements", 2000 * 100_000, "-p2", "-H4m")
        self.stats("wide_elements", 1000 * 20_000, "-p2", "-H4m")
        self.stats("large_goals", "done", "-p2", "-H4m")

    def test_an_idle_node_is_asked_for_the_references_that_it_has_dropped(self):
        self.stats("dropped", "done", "-p2", "-h256k", "-H1m")

    def test_a_stream_is_pushed_in_batches(self):
        sent = self.stats("slow_reader", triangle(600_000), "-p2")["nodes"]
        self.assertEqual(sent[1]["messages_by_kind"]["read"], 1)
        self.assertLess(sent[0]["messages_by_kind"]["answer"], 1000)

    def speed_up(self, what, expected, nodes):
        alone, together = (self.stats(what, expected, f"-p{count}") for count in (1, nodes))
        self.assertEqual(alone["messages"], 0)
        self.assertTrue(all(node["reductions"] > 0 for node in together["nodes"]))
        return alone["virtual_seconds"] / together["virtual_seconds"]

    def test_idle_nodes_take_the_branches_of_a_tree(self):
        self.assertGreater(self.speed_up("tree", 1 << 20, 16), 12)

    def test_and_the_items_of_a_loop_on_one_node(self):
        self.assertGreater(self.speed_up("list", triangle(300), 16), 10)

    def test_an_any_that_comes_late_deals_goals_out(self):
        self.stats("late_any", "[0,1]", "-p3")

    def test_timers_use_the_virtual_clock(self):
        stats = self.stats("sleep", "-(1,0)", "-p1024")
        self.assertAlmostEqual(stats["virtual_seconds"], 86400, places=2)
        self.assertAlmostEqual(stats["nodes"][1023]["idle_seconds"], 86400, places=2)

    def test_a_round_trip_takes_what_the_costs_say(self):
        def microseconds_each(*options):
            return self.stats("round_trips", 1000, "-p2", *options)["virtual_seconds"] * 1e3

        self.assertAlmostEqual(microseconds_each(), 2 * (0.5 + 2 + 0.5), delta=0.3)
        self.assertAlmostEqual(microseconds_each("--costs=latency=10us,send=0ns,jitter=0%"), 21, delta=0.3)

    def test_reductions_are_counted_exactly(self):
        def reductions(what, expected):
            return self.stats(what, expected)["reductions"]

        # The two runs do the same but for a tree of calls, whose base cases are inlined.
        self.assertEqual(reductions("deep", 1 << 10) - reductions("flat", 1), (1 << 11) - 2)

    def test_the_table_of_statistics(self):
        lines = self.box.run([compiled("flow"), "-p2", "--stats", "round_trips"]).stderr.splitlines()
        self.assertEqual(lines[0].split()[:4], ["node", "reductions", "suspensions", "collections"])
        self.assertEqual([line.split()[0] for line in lines[1:4]], ["0", "1", "all"])
        self.assertIn("answer", lines[5].split())

    def test_bad_options_are_explained(self):
        for option, mention in [
            ("--simulate", "needs a seed"),
            ("--simulate=-1", "needs a seed"),
            ("--costs=latncy=1us", "did you mean latency?"),
            ("--costs=latency=2", "such as 500ns or 2us"),
            ("--costs=reduction=0ns", "from 1ns"),
            ("--costs=jitter=nan%", "from 0% to 100%"),
            ("--costs", "the costs are"),
            ("--stats=xml", "=json"),
            ("-p257", "or to 1024 with --simulate"),
        ]:
            self.assert_refused(self.box.run([compiled("flow"), option, "tree"]), mention)

    def test_input_still_arrives(self):
        source = ":- module main.\nmain :- unix:unix([stdin(normal([getc(C)]))]), builtin:print(C)@node(1).\n"
        result = self.box.run(
            [
                "sh",
                "-c",
                '(sleep 0.3; echo A) | "$0" run -p2 --simulate=1 "$1" 2>/dev/null',
                kl1c_under_test(),
                self.write("a.kl1", source),
            ]
        )
        self.assertEqual(result, Result(0, "65\n"))
