"""Memos, stores and paged stacks: tiers, limits, lifetimes and mistakes."""

import json

from harness.sandbox import Result
from system.data.scenario import LAUNCHES, ScenarioTest


class Parts(ScenarioTest):
    def test_a_read_tries_this_node_then_the_others_then_the_origin(self):
        near, far = self.play("tiers", "--simulate=1", "--costs=jitter=0%").stdout.splitlines()
        self.assertRegex(near, r"^\[local\(0\),remote\(0\),origin\(2\),entries\(1\)")
        self.assertRegex(far, r"^\[local\(1\),remote\(1\),origin\(0\),entries\(1\)")

    def test_a_slow_origin_does_not_stall_the_node(self):
        self.assertEqual(self.play("stalled(slow)", "--simulate=1").stdout, "tick\n{1}\n")

    def test_a_stack_ten_times_the_heap_limit(self):
        limit = 512 * 1024  # Words.
        for launch in LAUNCHES:
            self.assertEqual(
                self.play(f"tall({10 * limit // 5})", f"-H{limit}", launch=launch), Result(0, "yes\n")
            )

    def test_a_stack_agrees_with_a_list(self):
        for policy in ("mtsra", "lru", "fifo"):
            for shape in ("page(1), frames(1)", "page(3), frames(8)", "page(7), frames(3), backing(all)"):
                self.assertEqual(self.play(f"shuffle([policy({policy}), {shape}])"), Result(0, "no\n"), shape)

    def test_what_is_dropped_leaves_nothing(self):
        result = self.play("dropped(100)", "--simulate=1", "--stats=json", launch=([], ["-p4"]))
        left = [node["parts"] + node["exports"] for node in json.loads(result.stderr)["nodes"]]
        self.assertEqual((result.stdout, left), ("done\n", [0] * 4))

    def test_mistakes(self):
        for scenario, message in [
            ("memo([sise(1)], table, 1)", "unknown option sise(1); did you mean size/1?"),
            ("memo([size(0)], table, 1)", "the option size takes an integer from 1 to"),
            ("memo([policy(fifo)], table, 1)", "takes lru or frq or cwc or rnd, not fifo"),
            ("memo([], unary, 1)", "main:unary/1"),
            ("not_handles(memo)", "f(1) is not a memo made by memo:new"),
            ("not_handles(store)", "f(1) is not a store made by store:new"),
            ("read([], table, [])", "the origin must be predicate#"),
            ("read([policy(static_gredy)], table, [])", "did you mean policy(static_greedy)?"),
            ("origin(bare)", "main:bare/2 must answer {Value} or {}, not 1"),
            ("stack([frames(0)], [])", "the option frames takes an integer from 1 to"),
            ("stack([], [get(_)])", "the paged_stack is empty"),
            ("stack([], [put(1), peek(1, _)])", "the paged_stack's size is 1"),
            ("stack([], [put(1), peek(-1, _)])", "the top is at depth 0"),
        ]:
            with self.subTest(scenario):
                self.assert_fails(scenario, message)

    def test_a_value_that_is_never_ground(self):
        self.assert_fails("memo([], open, 1)", "whose value must be ground", status=3)
        self.assertIn("origin's answer for 1 must be ground", self.play("origin(open)").stderr)
